package io.tandem.model;

import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Which tables sync, and with which settings. A table in the schema {@code public} goes by its bare
 * name, any other by {@code schema.table}.
 *
 * @param named settings by table name, already laid over those of {@code "*"}
 * @param rest the settings of every other table; null when only the named tables sync
 */
public record TableChoice(
    Map<String, TableSettings> named, @Nullable TableSettings rest, Set<String> excluded) {

  public static final TableChoice ALL = new TableChoice(Map.of(), TableSettings.DEFAULT, Set.of());

  // Each machine runs its own migrations, so their bookkeeping must stay its own.
  private static final Set<String> MIGRATION_TABLES =
      Set.of(
          "__drizzle_migrations",
          "__diesel_schema_migrations",
          "__efmigrationshistory",
          "_prisma_migrations",
          "_sqlx_migrations",
          "alembic_version",
          "ar_internal_metadata",
          "atlas_schema_revisions",
          "databasechangelog",
          "databasechangeloglock",
          "django_migrations",
          "doctrine_migration_versions",
          "flyway_schema_history",
          "goose_db_version",
          "gorp_migrations",
          "knex_migrations",
          "knex_migrations_lock",
          "migration",
          "migrations",
          "phinxlog",
          "pgmigrations",
          "schema_migrations",
          "schema_version",
          "sequelizemeta",
          "typeorm_metadata");

  /** The table's settings, or nothing when it is left out. */
  public Optional<TableSettings> settingsOf(String table) {
    if (excluded.contains(table)) {
      return Optional.empty();
    }
    if (named.containsKey(table)) {
      return Optional.of(named.get(table));
    }
    String bare = table.substring(table.lastIndexOf('.') + 1).toLowerCase(Locale.ROOT);
    return MIGRATION_TABLES.contains(bare) ? Optional.empty() : Optional.ofNullable(rest);
  }
}
