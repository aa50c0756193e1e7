package io.tandem.store.postgres;

import static java.util.stream.Collectors.joining;

import io.tandem.store.postgres.Relation.Capture;
import java.util.stream.Stream;

/**
 * Puts the capture triggers on a table. They name no column in their definition, since that would
 * make the application's ALTER COLUMN fail.
 */
final class CaptureTriggers {
  /** While Tandem stores a peer's rows, this setting holds the id of the table it is writing. */
  static final String APPLYING = "tandem.applying";

  private static final int TRIGGERS = 4;

  private CaptureTriggers() {}

  /** Whether every write since the triggers were made has reached the log. */
  static boolean areIntact(Relation relation, int tableId) {
    Capture capture = relation.capture();
    return capture != null && capture.tableId() == tableId && capture.triggers() == TRIGGERS;
  }

  static void ensure(Session session, PgTable table) {
    Capture capture = table.relation().capture();
    String body = CaptureFunction.body(table);
    if (capture == null
        || !areIntact(table.relation(), table.id())
        || !capture.body().equals(body)) {
      session.script(CaptureFunction.definition(table, body));
    }
    if (capture == null
        || !areIntact(table.relation(), table.id())
        || capture.perStatement() != perStatement(table)) {
      session.script(drop(table.relation()) + triggers(table));
    }
  }

  static String drop(Relation relation) {
    Capture capture = relation.capture();
    return capture == null
        ? ""
        : Stream.of("insert", "update", "delete", "truncate")
            .map(
                event ->
                    "drop trigger if exists tandem_%d_%s on %s;"
                        .formatted(capture.tableId(), event, relation.sql()))
            .collect(joining());
  }

  // Statement triggers are the cheaper in bulk, but miss a write made to a partition directly, and
  // PostgreSQL refuses to attach a table that has them.
  private static boolean perStatement(PgTable table) {
    return !table.relation().partitioned()
        && !table.relation().inheritance()
        && !table.relation().attachable();
  }

  private static String triggers(PgTable table) {
    boolean bulk = perStatement(table);
    // Only a row trigger pairs an old row with its new one, which a change of key needs.
    return trigger(table, "after", "update", "for each row")
        + trigger(
            table, "after", "insert", bulk ? "referencing new table as changed" : "for each row")
        + trigger(
            table, "after", "delete", bulk ? "referencing old table as changed" : "for each row")
        + trigger(table, "before", "truncate", "");
  }

  // The names hold the table's id, or attaching one synced table to another would fail on them.
  private static String trigger(PgTable table, String moment, String event, String level) {
    return """
        create trigger tandem_%5$d_%2$s %1$s %2$s on %3$s %4$s
          when (pg_catalog.current_setting('%6$s', true) is distinct from '%5$d')
          execute function tandem.capture_%5$d();
        """
            .formatted(moment, event, table.relation().sql(), level, table.id(), APPLYING)
        + evenAsReplica(table, event);
  }

  // Bulk loaders switch ordinary triggers off. On PostgreSQL 14 only a superuser may alter a
  // partition's.
  private static String evenAsReplica(PgTable table, String event) {
    return table.relation().partitioned()
        ? ""
        : "alter table %s enable always trigger tandem_%d_%s;"
            .formatted(table.relation().sql(), table.id(), event);
  }
}
