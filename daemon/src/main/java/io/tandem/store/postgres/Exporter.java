package io.tandem.store.postgres;

import io.tandem.model.Buckets;
import io.tandem.model.RowVersions;
import io.tandem.store.Replica.Backlog;
import io.tandem.store.RowSink;
import io.tandem.store.Selection;
import io.tandem.store.Selection.Part;
import io.tandem.store.StoreSettings;
import io.vertx.sqlclient.Row;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;

/** Finds and reads the rows that a peer does not have yet. */
final class Exporter {
  // From here on, one pass over the table beats an index probe for each row.
  private static final long MANY_ROWS = 50_000;

  private static final String TOMBSTONE = "(v.liveness = 2 and v.siblings is null)";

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
    if (selection.parts().stream().allMatch(part -> part.since() >= changeNumber)) {
      return new Backlog(0, 0, false, changeNumber);
    }
    Collection<Changed> changed = changedRows().values();
    return new Backlog(
        changed.stream().mapToLong(Changed::rows).sum(),
        changed.stream().mapToLong(Changed::deleted).max().orElse(0),
        !changed("sync_conflict_log", "0").isEmpty(),
        changeNumber);
  }

  void export(RowSink sink, StoreSettings settings) {
    Map<Integer, Changed> changed = changedRows();
    Function<Part, Changed> newer =
        part -> changed.getOrDefault(part.table().id(), new Changed(0, 0));
    List<Part> parts =
        selection.parts().stream()
            .filter(part -> newer.apply(part).rows() > 0 || olderShare(part) > 0)
            .toList();
    sink.begin(parts.stream().map(Part::table).toList());

    for (Part part : parts) {
      if (newer.apply(part).deleted() > 0 || olderShare(part) > 0) {
        RowReader reader = new RowReader(session, catalogue.of(part.table()), settings);
        reader.streamVersions(which(reader, part, TOMBSTONE, false), to(sink, part));
      }
    }
    for (Part part : parts) {
      RowReader reader = new RowReader(session, catalogue.of(part.table()), settings);
      RowReader.Which rows =
          which(
              reader,
              part,
              "not " + TOMBSTONE,
              newer.apply(part).rows() > MANY_ROWS || olderShare(part) > 0.25);
      if (selection.withContent()) {
        reader.streamContents(rows, to(sink, part));
      } else {
        reader.streamVersions(rows, to(sink, part));
      }
    }
    if (selection.withContent()) {
      exportConflicts(sink);
    }
  }

  private void exportConflicts(RowSink sink) {
    Set<Integer> logged = changed("sync_conflict_log", "0").keySet();
    for (Part part : selection.parts()) {
      if (part.older() != null || logged.contains(part.table().id())) {
        String older = part.older() == null ? "" : " or change_number <= " + part.since();
        ConflictRows.stream(session, part.table(), newer(part) + older, selection.peer(), sink);
      }
    }
  }

  private RowReader.Which which(RowReader reader, Part part, String kind, boolean many) {
    Buckets older = part.older();
    String condition = newer(part);
    List<Object> parameters = new ArrayList<>(List.of(selection.peer()));
    if (older != null && !older.chosen().isEmpty()) {
      condition += " or change_number <= " + part.since();
      if (olderShare(part) < 1) {
        condition += " and tandem.bucket(v.id, %d) = any ($2)".formatted(older.count());
        parameters.add(older.chosen().toArray(Integer[]::new));
      }
    }
    return reader.where("(" + condition + ") and " + kind, many, parameters);
  }

  // A row that went missing behind capture's back is for verify to find.
  private static RowReader.Reader to(RowSink sink, Part part) {
    return (id, stored, isMissing) -> {
      if (!isMissing) {
        sink.row(part.table(), new RowVersions(id, stored.set()));
      }
    };
  }

  private static double olderShare(Part part) {
    Buckets older = part.older();
    return older == null ? 0 : (double) older.chosen().size() / older.count();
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
