package io.tandem.store.postgres;

import static java.util.Objects.requireNonNull;

import io.tandem.model.RowIdentity.Kind;
import io.tandem.model.Uuids;
import io.vertx.sqlclient.Row;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;

/** Finds the local ids of the rows that arriving rows refer to. */
final class ParentIds {
  private static final int MOST_REMEMBERED = 20_000;

  private final ApplyContext context;
  private final Pending pending;
  private final Map<Integer, Map<String, Long>> remembered = new HashMap<>();
  private boolean remembers;

  ParentIds(ApplyContext context, Pending pending) {
    this.context = context;
    this.pending = pending;
  }

  /**
   * Runs work that stores one table's rows. No other table's ids change meanwhile, so each parent
   * is looked up once. A careful apply folds the parents as it goes, and cannot count on that.
   */
  void whileStoringOneTable(Runnable work) {
    remembers = !context.careful();
    work.run();
    remembers = false;
    remembered.clear();
  }

  /** The local id of each row that this column refers to, by its identity. */
  Map<String, Long> of(PgTable table, List<Plan> plans, int column) {
    int parent = table.table().columns().get(column).idsOf();
    boolean isOwnTable = parent == table.id();
    if (remembered.values().stream().mapToInt(Map::size).sum() > MOST_REMEMBERED) {
      remembered.clear();
    }
    Map<String, Long> ids =
        remembers && !isOwnTable
            ? remembered.computeIfAbsent(parent, id -> new HashMap<>())
            : new HashMap<>();

    Set<String> unknown = new HashSet<>();
    for (Plan plan : plans) {
      String identity = plan.winningCells().get(column);
      if (identity != null && !ids.containsKey(identity)) {
        unknown.add(identity);
      }
    }
    if (!unknown.isEmpty()) {
      lookUp(parent, unknown).forEach(row -> ids.put(row.getUUID(0).toString(), row.getLong(1)));
    }
    if (isOwnTable) {
      plans.forEach(plan -> ids.put(plan.id.toString(), requireNonNull(plan.localId)));
    }
    return ids;
  }

  private Iterable<Row> lookUp(int parent, Set<String> identities) {
    // A row whose identity changed kept its id, unless the id is the identity.
    boolean keepsId = context.catalogue().byId(parent).orElseThrow().kind() != Kind.SEQUENCE;
    String sql =
        "select id, local_id from tandem.row_version where id = any ($1) and table_id = %d and (%s)"
            .formatted(parent, keepsId ? "liveness <> 2 or moved_to is not null" : "liveness <> 2");
    if (pending.exists()) {
      sql +=
          " union all select id, local_id from %s where id = any ($1) and table_id = %d and op in ('I', 'U')"
              .formatted(Pending.TABLE, parent);
    }
    Object ids =
        identities.stream().flatMap(text -> Uuids.parse(text).stream()).toArray(UUID[]::new);
    return context.session().query(sql, ids);
  }
}
