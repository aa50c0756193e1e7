package io.tandem.store.postgres;

import java.util.List;

/**
 * Some of the pending rows: those of these tables and kinds, in this run of places, that are
 * neither done nor marked with a reason.
 *
 * @param kinds letters of {@link Plan.Write}
 */
record Batch(List<PgTable> tables, String kinds, long first, long last) {
  static Batch of(List<PgTable> tables, String kinds) {
    return new Batch(tables, kinds, 0, Integer.MAX_VALUE);
  }

  Batch between(long from, long to) {
    return new Batch(tables, kinds, from, to);
  }

  boolean hasDeletes() {
    return kinds.contains("D");
  }

  boolean hasCells() {
    return kinds.contains("U");
  }

  /** The condition that a pending row is in the batch. */
  String has(String row) {
    return "%1$s.table_id in (%2$s) and %3$s"
        .formatted(row, Sql.list(tables, table -> "" + table.id()), isReady(row, kinds));
  }

  /** The same, for one table and some kinds. */
  String has(String row, PgTable table, String ofKinds) {
    String both = ofKinds.replaceAll("[^" + kinds + "]", "");
    return both.isEmpty() || tables.stream().noneMatch(own -> own.id() == table.id())
        ? "false"
        : "%s.table_id = %d and %s".formatted(row, table.id(), isReady(row, both));
  }

  private String isReady(String row, String ofKinds) {
    return "%1$s.op in (%2$s) and not %1$s.done and %1$s.reason is null and %1$s.place between %3$d and %4$d"
        .formatted(
            row, Sql.each(ofKinds.length(), ", ", i -> "'" + ofKinds.charAt(i) + "'"), first, last);
  }
}
