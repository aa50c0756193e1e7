package io.tandem.store.postgres;

import io.tandem.model.Buckets;
import io.tandem.model.RowVersions;
import io.tandem.store.Replica.Backlog;
import io.tandem.store.RowSink;
import io.tandem.store.Selection;
import io.tandem.store.Selection.Part;
import io.tandem.store.StoreSettings;
import io.vertx.sqlclient.Row;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** Finds and reads the rows that a peer does not have yet. */
final class Exporter {
  // From here on, one pass over the table beats an index probe for each row.
  private static final long MANY_ROWS = 50_000;

  private record Changed(long rows, long deleted) {}

  private final Session session;
  private final Catalogue catalogue;
  private final Selection selection;

  Exporter(Session session, Catalogue catalogue, Selection selection) {
    this.session = session;
    this.catalogue = catalogue;
    this.selection = selection;
  }

  Backlog backlog() {
    long changeNumber = session.number("select change_number from tandem.state");
    Collection<Changed> changed = changedRows().values();
    return new Backlog(
        changed.stream().mapToLong(Changed::rows).sum(),
        changed.stream().mapToLong(Changed::deleted).max().orElse(0),
        !changed("sync_conflict_log", "0").isEmpty(),
        changeNumber);
  }

  void export(RowSink sink, StoreSettings settings) {
    Map<Integer, Changed> rows = changedRows();
    Map<Integer, Changed> conflicts = changed("sync_conflict_log", "0");
    for (Part part : selection.parts()) {
      PgTable table = catalogue.of(part.table());
      Changed changed = rows.get(table.id());
      Buckets older = part.older();
      if (changed != null || (older != null && !older.chosen().isEmpty())) {
        boolean many =
            (changed != null && changed.rows() > MANY_ROWS)
                || (older != null && older.chosen().size() * 4 > older.count());
        exportRows(new RowReader(session, table, settings), part, many, sink);
      }
      if (selection.withContent() && (older != null || conflicts.containsKey(table.id()))) {
        String condition =
            older != null ? newer(part) + " or change_number <= " + part.since() : newer(part);
        ConflictRows.stream(session, part.table(), condition, selection.peer(), sink);
      }
    }
  }

  private void exportRows(RowReader reader, Part part, boolean many, RowSink sink) {
    Buckets older = part.older();
    String condition = newer(part);
    Integer[] buckets = null;
    if (older != null && !older.chosen().isEmpty()) {
      boolean all = older.chosen().size() == older.count();
      buckets = all ? null : older.chosen().toArray(Integer[]::new);
      condition =
          "(%s or change_number <= %d%s)"
              .formatted(
                  condition,
                  part.since(),
                  all ? "" : " and tandem.bucket(v.id, %d) = any ($2)".formatted(older.count()));
    }
    // A row that went missing behind capture's back is for verify to find.
    RowReader.Reader send =
        (id, stored, isMissing) -> {
          if (!isMissing) {
            sink.row(part.table(), new RowVersions(id, stored.set()));
          }
        };
    if (selection.withContent()) {
      reader.streamContents(condition, many, send, selection.peer(), buckets);
    } else {
      reader.streamVersions(condition, send, selection.peer(), buckets);
    }
  }

  private static String newer(Part part) {
    return "change_number > " + part.since() + " and source is distinct from $1";
  }

  private Map<Integer, Changed> changedRows() {
    return changed("row_version", "count(*) filter (where liveness = 2)");
  }

  // One query for each distinct cursor, not for each table: most often there is one cursor.
  private Map<Integer, Changed> changed(String from, String deleted) {
    Map<Integer, Changed> changed = new HashMap<>();
    for (List<Part> parts :
        selection.parts().stream().collect(Collectors.groupingBy(Part::since)).values()) {
      String sql =
          "select table_id, count(*), %s::bigint from tandem.%s where %s and table_id in (%s) group by 1"
              .formatted(
                  deleted,
                  from,
                  newer(parts.get(0)),
                  Sql.list(parts, part -> "" + part.table().id()));
      for (Row row : session.query(sql, selection.peer())) {
        changed.put(row.getInteger(0), new Changed(row.getLong(1), row.getLong(2)));
      }
    }
    return changed;
  }
}
