package io.tandem.store.postgres;

import io.tandem.json.Json;
import io.tandem.model.RowIdentity;
import io.tandem.model.TableSettings;
import io.tandem.store.postgres.Relation.Attribute;
import io.tandem.store.postgres.TableShapes.Chosen;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Ties each table of the catalogue to Tandem's record of it, across renames and restores. */
final class TableRecords {
  private static final SecureRandom RANDOM = new SecureRandom();

  /** What must be done before a table's versions can be trusted. */
  enum Scan {
    NONE,
    /** No row has a version yet. */
    BASELINE,
    /** Rows may have come or gone without a trigger, by TRUNCATE or with a partition. */
    SAME_TABLE,
    /** The table was restored, made again or not captured for a while. */
    OTHER_TABLE
  }

  record Bound(Chosen chosen, Scan scan) {}

  private record Known(
      int id,
      String name,
      long relation,
      long epoch,
      RowIdentity.Kind identityKind,
      List<String> keyColumns,
      List<Integer> keyNumbers,
      Map<Integer, String> columnNames,
      @Nullable String storage) {}

  // Stands in the storage column until the scan is done, so that a crash cannot skip it.
  private static final String UNCAPTURED = "uncaptured";

  private final Session session;
  private final Map<Integer, Known> known = new TreeMap<>();
  private final Set<Integer> claimed = new HashSet<>();

  TableRecords(Session session, List<Relation> relations) {
    this.session = session;
    session
        .list(
            "select (to_jsonb(t) || jsonb_build_object('relation', relation::bigint))::text"
                + " from tandem.synced_table t",
            row -> Json.read(row.getString(0), Known.class))
        .forEach(record -> known.put(record.id(), record));
    relations.stream()
        .flatMap(relation -> Stream.ofNullable(relation.capture()))
        .forEach(capture -> claimed.add(capture.tableId()));
  }

  /** Empty when the table has no identity. */
  Optional<Bound> bind(Relation relation, TableSettings settings) {
    Known record = find(relation);
    RowIdentity identity = record == null ? null : identityOf(record, relation);
    if (record == null
        || identity == null
        || !IdentityChoice.stillFits(identity, relation, settings)) {
      return IdentityChoice.choose(relation, settings)
          .map(fresh -> startOver(record, relation, settings, fresh));
    }

    boolean intact = CaptureTriggers.areIntact(relation, record.id());
    String storage = record.storage() == null || intact ? record.storage() : UNCAPTURED;
    Chosen chosen = new Chosen(relation, settings, record.id(), record.epoch(), identity);
    Scan scan;
    if (storage == null) {
      scan = Scan.BASELINE;
    } else if (storage.equals(UNCAPTURED) || record.relation() != relation.oid()) {
      scan = Scan.OTHER_TABLE;
      storage = UNCAPTURED;
      chosen = new Chosen(relation, settings, record.id(), RANDOM.nextLong(), identity);
    } else {
      scan = storage.equals(relation.storage()) ? Scan.NONE : Scan.SAME_TABLE;
    }
    Known now = describe(chosen, storage);
    if (!now.equals(record)) {
      session.transaction("begin", () -> update(record, now));
    }
    return Optional.of(new Bound(chosen, scan));
  }

  /** Notes that writes to a table go uncaptured from now on. */
  static void markUncaptured(Session session, int tableId) {
    session.update(
        "update tandem.synced_table set storage = $2 where id = $1 and storage is not null",
        tableId,
        UNCAPTURED);
  }

  static void markScanned(Session session, PgTable table) {
    session.update(
        "update tandem.synced_table set storage = $2 where id = $1",
        table.id(),
        table.relation().storage());
  }

  // The triggers follow a table through renames and dumps; only without them does the name count.
  private @Nullable Known find(Relation relation) {
    Relation.Capture capture = relation.capture();
    if (capture != null && known.containsKey(capture.tableId())) {
      return known.get(capture.tableId());
    }
    return known.values().stream()
        .filter(record -> !claimed.contains(record.id()) && record.name().equals(relation.name()))
        .reduce((older, newer) -> newer)
        .orElse(null);
  }

  private static @Nullable RowIdentity identityOf(Known record, Relation relation) {
    List<String> columns = new ArrayList<>();
    for (int i = 0; i < record.keyColumns().size(); i++) {
      int number = record.keyNumbers().get(i);
      Optional<Attribute> byName = relation.find(record.keyColumns().get(i));
      Optional<Attribute> byNumber =
          relation.attributes().stream().filter(a -> a.number() == number).findFirst();
      Optional<Attribute> found =
          record.relation() == relation.oid()
              ? byNumber
              : byName.or(() -> byNumber.filter(any -> relation.capture() != null));
      if (found.isEmpty()) {
        return null;
      }
      columns.add(found.get().name());
    }
    return new RowIdentity(record.identityKind(), columns);
  }

  private Bound startOver(
      @Nullable Known old, Relation relation, TableSettings settings, RowIdentity identity) {
    int id = old != null ? old.id() : freeId();
    Chosen chosen = new Chosen(relation, settings, id, RANDOM.nextLong(), identity);
    session.transaction(
        "begin",
        () -> {
          // Held rows and siblings are no loss: the peers that wrote them send them again.
          for (String table :
              List.of("change_log", "row_version", "held_row", "base_known", "scope_member")) {
            session.update("delete from tandem." + table + " where table_id = " + id);
          }
          save(describe(chosen, null));
        });
    return new Bound(chosen, Scan.BASELINE);
  }

  // A schema-only dump brings triggers with ids but no records; a new table must not share one.
  private int freeId() {
    int id = Stream.concat(known.keySet().stream(), claimed.stream()).reduce(0, Math::max) + 1;
    claimed.add(id);
    return id;
  }

  private static Known describe(Chosen table, @Nullable String storage) {
    Relation relation = table.relation();
    List<String> key = table.identity().columns();
    return new Known(
        table.id(),
        relation.name(),
        relation.oid(),
        table.epoch(),
        table.identity().kind(),
        key,
        key.stream().map(column -> relation.attribute(column).number()).toList(),
        relation.attributes().stream()
            .collect(Collectors.toMap(Attribute::number, Attribute::name)),
        storage);
  }

  private void update(Known before, Known now) {
    Map<String, String> renamed = new HashMap<>();
    if (before.relation() == now.relation()) {
      before
          .columnNames()
          .forEach(
              (number, name) -> renamed.put(name, now.columnNames().getOrDefault(number, name)));
      renamed.entrySet().removeIf(entry -> entry.getKey().equals(entry.getValue()));
    }
    if (!renamed.isEmpty()) {
      session.update(Sql.file("queries/rename-columns.sql"), now.id(), Json.write(renamed));
    }
    if (!before.name().equals(now.name())) {
      session.update(
          "update tandem.sync_conflict_log set entity_type = $2 where table_id = $1",
          now.id(),
          now.name());
    }
    save(now);
  }

  private void save(Known record) {
    session.update("delete from tandem.synced_table where id = $1", record.id());
    session.update(
        "insert into tandem.synced_table"
            + " select * from jsonb_populate_record(null::tandem.synced_table, $1::text::jsonb)",
        Json.write(record));
  }
}
