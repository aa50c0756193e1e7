package io.tandem.store.postgres;

import io.tandem.store.postgres.Relation.ForeignKey;
import io.tandem.store.postgres.Relation.Unique;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

/** Marks, a whole table at a time, the pending rows that a constraint is going to refuse. */
final class Obstacles {
  private final Session session;
  private final Catalogue catalogue;
  private final Chains chains;

  Obstacles(ApplyContext context) {
    this.session = context.session();
    this.catalogue = context.catalogue();
    this.chains =
        new Chains(
            session, "p.reason is not null", "reason = link.reason, clash = p.clash or link.clash");
  }

  /**
   * Marks all of them.
   *
   * @param othersMakeRoom whether a value counts as free if its holder is in the batch
   */
  void markAll(Batch batch, boolean othersMakeRoom) {
    var unused =
        chains.markAll(
            () -> markOnce(batch, othersMakeRoom), () -> linksOfCells(batch, othersMakeRoom));
  }

  private int markOnce(Batch batch, boolean othersMakeRoom) {
    int marked = 0;
    for (PgTable table : batch.hasCells() ? batch.tables() : List.<PgTable>of()) {
      marked += markMissingParents(batch, table) + markClashes(batch, table, othersMakeRoom);
    }
    return marked + markParentsInUse(batch);
  }

  /** Marks deletes that would cascade into synced rows, or leave them without their parent. */
  int markParentsInUse(Batch batch) {
    List<ChildLink> children =
        batch.hasDeletes() ? ChildLink.to(catalogue, batch.tables()) : List.of();
    return chains.markAll(
        () ->
            children.stream()
                .mapToInt(link -> markParentsOf(batch, link.parent(), link.key(), link.child()))
                .sum(),
        () ->
            children.stream()
                .map(
                    link ->
                        link.waits(
                            batch.has("p", link.parent(), "D"), batch.has("q", link.child(), "UD")))
                .toList());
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
              "num_nulls(%s) = 0 and not %s and not exists (select from %s q where %s)"
                  .formatted(
                      String.join(", ", cells),
                      isStored(parent, key, cells),
                      Pending.TABLE,
                      isParentOf(batch, key, cells)));
    }
    return marked;
  }

  /** The condition that {@code q} is in the batch, and is the row that these cells refer to. */
  private String isParentOf(Batch batch, ForeignKey key, List<String> cells) {
    PgTable parent = catalogue.synced(key.parent()).orElse(null);
    List<String> theirs = parent == null ? List.of() : cells("q", parent, key.parentColumns());
    return parent == null || theirs.isEmpty()
        ? "false"
        : batch.has("q", parent, "IU")
            + " and "
            + Sql.each(cells.size(), " and ", i -> theirs.get(i) + " = " + cells.get(i));
  }

  private int markClashes(Batch batch, PgTable table, boolean othersMakeRoom) {
    int marked = 0;
    for (Unique index : checkable(table)) {
      marked +=
          mark(
              batch,
              table,
              "clash = true, reason = " + Sql.literal(Reasons.clash(index.name())),
              "exists (select from %s r where %s and not %s)"
                  .formatted(
                      table.relation().rows(),
                      isInTheWay(table, index),
                      othersMakeRoom ? isRewritten(batch, table, "r") : "false"));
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

  /**
   * For {@link Chains}: rows that count on a parent's arrival, or on another's giving up a value.
   */
  private List<String> linksOfCells(Batch batch, boolean othersMakeRoom) {
    List<String> links = new ArrayList<>();
    for (PgTable table : batch.tables()) {
      String isWaiting = batch.has("p", table, "IU");
      for (ForeignKey key : table.relation().foreignKeys()) {
        PgTable parent = catalogue.synced(key.parent()).orElse(null);
        List<String> cells = cells("p", table, key.columns());
        if (parent != null && !cells.isEmpty()) {
          links.add(
              "select p.place, min(q.place), %s, false from %s p, %2$s q where %s and %s group by p.place having count(*) = 1"
                  .formatted(
                      Sql.literal(Reasons.missingParent(parent.name())),
                      Pending.TABLE,
                      isWaiting,
                      isParentOf(batch, key, cells)
                          + " and not "
                          + isStored(parent.relation(), key, cells)));
        }
      }
      for (Unique index : othersMakeRoom ? checkable(table) : List.<Unique>of()) {
        links.add(
            "select p.place, min(q.place), %s, true from %s p, %2$s q, %s r where %s and %s and %s and %s group by p.place having count(*) = 1"
                .formatted(
                    Sql.literal(Reasons.clash(index.name())),
                    Pending.TABLE,
                    table.relation().rows(),
                    isWaiting,
                    isInTheWay(table, index),
                    batch.has("q", table, "UD"),
                    isWriteOf(table, "r")));
      }
    }
    return links;
  }

  private static List<Unique> checkable(PgTable table) {
    return table.relation().uniques().stream()
        .filter(
            index ->
                index.plain()
                    && index.wholeTable()
                    && !cells("p", table, index.columns()).isEmpty())
        .toList();
  }

  /** The condition that another row {@code r} has the value that {@code p} wants. */
  private static String isInTheWay(PgTable table, Unique index) {
    return "%s and %s collate \"default\" is distinct from p.old_key"
        .formatted(
            holds("r", table.relation(), index.columns(), cells("p", table, index.columns())),
            table.keyOf("r"));
  }

  private static String isStored(Relation parent, ForeignKey key, List<String> cells) {
    return "exists (select from %s r where %s)"
        .formatted(parent.rows(), holds("r", parent, key.parentColumns(), cells));
  }

  private static String isRewritten(Batch batch, PgTable table, String row) {
    return "exists (select from %s q where %s and %s)"
        .formatted(Pending.TABLE, batch.has("q", table, "UD"), isWriteOf(table, row));
  }

  /** The condition that the pending row {@code q} updates or deletes this stored one. */
  static String isWriteOf(PgTable table, String row) {
    return "hash_array(q.old_key) = hash_array(%1$s) and q.old_key = %1$s"
        .formatted(table.keyOf(row) + " collate \"default\"");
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
