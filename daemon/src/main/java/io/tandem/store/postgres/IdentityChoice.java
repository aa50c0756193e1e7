package io.tandem.store.postgres;

import io.tandem.model.RowIdentity;
import io.tandem.model.RowIdentity.Kind;
import io.tandem.model.TableSettings;
import io.tandem.store.postgres.Relation.Attribute;
import io.tandem.store.postgres.Relation.Unique;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** Decides which row is which in a table, and whether the table can sync at all. */
final class IdentityChoice {
  private IdentityChoice() {}

  /** Why the table cannot sync, with the fix; empty when it can. */
  static Optional<String> obstacle(Relation relation, TableSettings settings) {
    if (!relation.owned()) {
      return Optional.of(
          "It belongs to the role \"%s\". Connect Tandem as that role, or grant it to Tandem's."
              .formatted(relation.owner()));
    }
    if (relation.hidesRows()) {
      return Optional.of(
          "Row-level security may hide some of its rows from Tandem. Give Tandem's role BYPASSRLS,"
              + " or run: ALTER TABLE "
              + relation.sql()
              + " NO FORCE ROW LEVEL SECURITY;");
    }
    return SettingsCheck.fault(relation, settings);
  }

  static String noIdentity(Relation relation) {
    return "It has no primary key or non-null unique constraint. Add one, or name the columns that"
        + " tell its rows apart in tandem.yaml: tables: {"
        + relation.name()
        + ": {identity: [...]}}";
  }

  static Optional<RowIdentity> choose(Relation relation, TableSettings settings) {
    if (!settings.identity().isEmpty()) {
      return Optional.of(byColumns(relation, settings.identity()));
    }
    return uuidColumn(relation)
        .or(
            () ->
                relation
                    .sequenceKey()
                    .map(id -> new RowIdentity(Kind.SEQUENCE, List.of(id.name()))))
        .or(() -> relation.primaryKey().map(key -> byColumns(relation, key.columns())))
        .or(() -> uniqueConstraint(relation))
        .or(() -> joinColumns(relation));
  }

  /** Whether an identity chosen earlier still works, and is still what the owner asks for. */
  static boolean stillFits(RowIdentity identity, Relation relation, TableSettings settings) {
    if (!settings.identity().isEmpty() && !settings.identity().equals(identity.columns())) {
      return false;
    }
    Attribute first = relation.attribute(identity.columns().get(0));
    return switch (identity.kind()) {
      case UUID_COLUMN -> first.isUuid();
      case SEQUENCE -> first.isInteger();
      case KEY -> true;
    };
  }

  private static RowIdentity byColumns(Relation relation, List<String> columns) {
    Attribute first = relation.attribute(columns.get(0));
    boolean isUuid = columns.size() == 1 && first.isUuid() && first.notNull();
    return new RowIdentity(isUuid ? Kind.UUID_COLUMN : Kind.KEY, columns);
  }

  private static Optional<RowIdentity> uuidColumn(Relation relation) {
    return relation
        .find("uuid")
        .filter(column -> column.notNull() && !column.generated())
        .filter(column -> relation.isUnique(List.of("uuid")))
        .map(column -> byColumns(relation, List.of("uuid")));
  }

  private static Optional<RowIdentity> uniqueConstraint(Relation relation) {
    return relation.uniques().stream()
        .filter(index -> index.plain() && index.wholeTable())
        .map(Unique::columns)
        .filter(columns -> columns.stream().allMatch(name -> relation.attribute(name).notNull()))
        // By columns, not by the index's name, so that every machine picks the same.
        .min(Comparator.<List<String>>comparingInt(List::size).thenComparing(List::toString))
        .map(columns -> byColumns(relation, columns));
  }

  private static Optional<RowIdentity> joinColumns(Relation relation) {
    List<String> columns = relation.attributes().stream().map(Attribute::name).sorted().toList();
    return relation.foreignKeys().size() >= 2 && columns.stream().allMatch(relation::isInForeignKey)
        ? Optional.of(new RowIdentity(Kind.KEY, columns))
        : Optional.empty();
  }
}
