package io.tandem.store.postgres;

import io.tandem.store.postgres.Catalogue.Child;
import io.tandem.store.postgres.Relation.ForeignKey;
import io.tandem.store.postgres.Relation.Unique;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

/** Marks, a whole table at a time, the pending rows that a constraint is going to refuse. */
final class Obstacles {
  private final Session session;
  private final Catalogue catalogue;

  Obstacles(ApplyContext context) {
    this.session = context.session();
    this.catalogue = context.catalogue();
  }

  /**
   * Marks until no more is found, since a marked row may be the one that another counted on.
   *
   * @param othersMakeRoom whether a value counts as free if its holder is in the batch
   */
  void markAll(Batch batch, boolean othersMakeRoom) {
    for (int marked = 1; marked > 0; ) {
      marked = 0;
      for (PgTable table : batch.tables()) {
        marked += batch.hasCells() ? markMissingParents(batch, table) : 0;
        marked += batch.hasCells() ? markClashes(batch, table, othersMakeRoom) : 0;
      }
      marked += markParentsInUse(batch);
    }
  }

  /** Marks deletes that would cascade into synced rows, or leave them without their parent. */
  int markParentsInUse(Batch batch) {
    int total = 0;
    for (int marked = 1; marked > 0 && batch.hasDeletes(); total += marked) {
      marked = 0;
      for (PgTable table : batch.tables()) {
        for (Child child : catalogue.children(table.relation())) {
          PgTable synced = child.synced();
          marked += synced == null ? 0 : markParentsOf(batch, table, child.key(), synced);
        }
      }
    }
    return total;
  }

  /** The condition that row {@code c} of a child table refers to row {@code r}. */
  static String refersTo(String child, Relation of, ForeignKey key, String parent, Relation to) {
    return Sql.each(
        key.columns().size(),
        " and ",
        i ->
            of.attribute(key.columns().get(i)).of(child)
                + " = "
                + to.attribute(key.parentColumns().get(i)).of(parent));
  }

  private int markParentsOf(Batch batch, PgTable table, ForeignKey key, PgTable child) {
    String mark =
        "update %s p set reason = %s from %s r where %s and %s and "
            .formatted(
                Pending.TABLE,
                Sql.literal(Reasons.hasChildren(child.name())),
                table.relation().rows(),
                batch.has("p", table, "D"),
                table.hasKey("r", "p.old_key"));
    int marked =
        session.update(
            mark
                + "exists (select from %s c where %s and not %s)"
                    .formatted(
                        child.relation().rows(),
                        refersTo("c", child.relation(), key, "r", table.relation()),
                        isRewritten(batch, child, "c")));
    List<String> cells = cells("q", child, key.columns());
    if (batch.hasCells() && !cells.isEmpty()) {
      marked +=
          session.update(
              mark
                  + "exists (select from %s q where %s and %s)"
                      .formatted(
                          Pending.TABLE,
                          batch.has("q", child, "IU"),
                          Sql.each(
                              cells.size(),
                              " and ",
                              i ->
                                  cells.get(i)
                                      + " = r."
                                      + Sql.name(key.parentColumns().get(i))
                                      + "::text collate \"default\"")));
    }
    return marked;
  }

  private int markMissingParents(Batch batch, PgTable table) {
    int marked = 0;
    for (ForeignKey key : table.relation().foreignKeys()) {
      Relation parent = catalogue.relation(key.parent()).orElse(null);
      List<String> cells = cells("p", table, key.columns());
      if (parent == null || cells.isEmpty()) {
        continue;
      }
      marked +=
          mark(
              batch,
              table,
              "reason = " + Sql.literal(Reasons.missingParent(parent.name())),
              "num_nulls(%s) = 0 and not exists (select from %s r where %s) and not %s"
                  .formatted(
                      String.join(", ", cells),
                      parent.rows(),
                      holds("r", parent, key.parentColumns(), cells),
                      isOnItsWay(batch, key, cells)));
    }
    return marked;
  }

  private String isOnItsWay(Batch batch, ForeignKey key, List<String> cells) {
    PgTable parent = catalogue.synced(key.parent()).orElse(null);
    List<String> theirs = parent == null ? List.of() : cells("q", parent, key.parentColumns());
    return parent == null || theirs.isEmpty()
        ? "false"
        : "exists (select from %s q where %s and %s)"
            .formatted(
                Pending.TABLE,
                batch.has("q", parent, "IU"),
                Sql.each(cells.size(), " and ", i -> theirs.get(i) + " = " + cells.get(i)));
  }

  private int markClashes(Batch batch, PgTable table, boolean othersMakeRoom) {
    int marked = 0;
    for (Unique index : table.relation().uniques()) {
      List<String> cells = cells("p", table, index.columns());
      if (index.plain() && index.wholeTable() && !cells.isEmpty()) {
        marked +=
            mark(
                batch,
                table,
                "clash = true, reason = " + Sql.literal(Reasons.clash(index.name())),
                "exists (select from %s r where %s and %s is distinct from p.old_key and not %s)"
                    .formatted(
                        table.relation().rows(),
                        holds("r", table.relation(), index.columns(), cells),
                        table.keyOf("r") + " collate \"default\"",
                        othersMakeRoom ? isRewritten(batch, table, "r") : "false"));
      }
    }
    return marked;
  }

  // A value that cannot be cast fails the whole statement; trying the rows then finds it.
  private int mark(Batch batch, PgTable table, String assignment, String condition) {
    AtomicInteger marked = new AtomicInteger();
    String sql =
        "update %s p set %s where %s and %s"
            .formatted(Pending.TABLE, assignment, batch.has("p", table, "IU"), condition);
    return session.attempt(() -> marked.set(session.update(sql))) == null ? marked.get() : 0;
  }

  private static String isRewritten(Batch batch, PgTable table, String row) {
    return "exists (select from %s q where %s and hash_array(q.old_key) = hash_array(%3$s) and q.old_key = %3$s)"
        .formatted(
            Pending.TABLE, batch.has("q", table, "UD"), table.keyOf(row) + " collate \"default\"");
  }

  private static String holds(
      String row, Relation relation, List<String> columns, List<String> cells) {
    return Sql.each(
        columns.size(),
        " and ",
        i -> {
          Relation.Attribute column = relation.attribute(columns.get(i));
          return column.of(row) + " = " + column.fromText(cells.get(i));
        });
  }

  /** A pending row's cells for these columns; none if one of them does not travel. */
  private static List<String> cells(String row, PgTable table, List<String> columns) {
    List<Integer> places = columns.stream().map(table.table()::indexOf).toList();
    return places.contains(-1)
        ? List.of()
        : places.stream().map(place -> row + ".cells[" + (place + 1) + "]").toList();
  }
}
