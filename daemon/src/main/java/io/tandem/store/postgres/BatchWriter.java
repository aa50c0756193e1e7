package io.tandem.store.postgres;

import io.tandem.store.postgres.Catalogue.Child;
import io.vertx.sqlclient.Row;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Writes pending rows, and finds out which ones the database refuses. */
final class BatchWriter {
  // Each wait for a lock costs its time-out, so the search for the locked rows has a bound.
  private static final int MOST_WAITS = 40;

  private final ApplyContext context;
  private final Session session;
  private final Obstacles obstacles;
  private final long syncId;
  private int waits;

  BatchWriter(ApplyContext context, Obstacles obstacles, long syncId) {
    this.syncId = syncId;
    this.context = context;
    this.session = context.session();
    this.obstacles = obstacles;
  }

  /** Writes all that can be written; each other row ends up marked with its reason. */
  void writeWhatFits(Batch batch) {
    if (isEmpty(batch) || tryAll(batch) == null) {
      return;
    }
    obstacles.markAll(batch, false);
    bisect(batch);
  }

  boolean isEmpty(Batch batch) {
    return !session.exists("select from %s p where %s".formatted(Pending.TABLE, batch.has("p")));
  }

  /** Writes the whole batch in one statement, so that foreign keys are checked at its end. */
  @Nullable SqlFailure tryAll(Batch batch) {
    SqlFailure failure = session.attempt(() -> write(batch));
    if (failure != null && failure.isContention() && !context.careful()) {
      throw failure;
    }
    return failure;
  }

  private void bisect(Batch batch) {
    Row span =
        session.one(
            "select min(place), max(place) from %s p where %s"
                .formatted(Pending.TABLE, batch.has("p")));
    SqlFailure failure = span.getLong(0) == null ? null : tryAll(batch);
    if (failure == null) {
      return;
    }
    long first = span.getLong(0);
    long last = span.getLong(1);
    if (first == last || (failure.isContention() && ++waits > MOST_WAITS)) {
      session.update(
          "update %s p set reason = $1, clash = clash or $2, hopeless = $3, invalid = $4 where %s"
              .formatted(Pending.TABLE, batch.has("p")),
          Reasons.of(failure),
          failure.isClash(),
          !failure.isClash() && !failure.isForeignKey(),
          !failure.isClash() && !failure.isForeignKey() && !failure.isContention());
      return;
    }
    long middle = (first + last) / 2;
    bisect(batch.between(first, middle));
    bisect(batch.between(middle + 1, last));
  }

  private void write(Batch batch) {
    if (batch.hasDeletes()) {
      // With the rows locked, no child can appear between the look and the delete.
      batch.tables().forEach(table -> lockDoomed(batch, table));
      obstacles.markParentsInUse(batch);
      batch.tables().forEach(table -> logUnsyncedChildren(batch, table));
    }

    // Each step waits for the one before, so that unique values are free when they are needed.
    List<String> steps = new ArrayList<>();
    for (String kind : List.of("D", "U", "I")) {
      for (PgTable table : batch.kinds().contains(kind) ? batch.tables() : List.<PgTable>of()) {
        String after =
            steps.isEmpty()
                ? ""
                : " and (select count(*) from w%d) >= 0".formatted(steps.size() - 1);
        statement(table, kind, batch.has("p", table, kind) + after)
            .ifPresent(sql -> steps.add("w%d as (%s returning 1)".formatted(steps.size(), sql)));
      }
    }
    session.script(
        "with %s select count(*) from w%d".formatted(String.join(", ", steps), steps.size() - 1));
    session.update(
        "update %s p set done = true, cells = null where %s"
            .formatted(Pending.TABLE, batch.has("p")));
  }

  private static Optional<String> statement(PgTable table, String kind, String rows) {
    RowStatements statements =
        new RowStatements(table, Pending.TABLE + " p", column -> "p.cells[" + (column + 1) + "]");
    String stored = rows + " and " + table.hasKey("r", "p.old_key");
    return switch (kind) {
      case "I" -> Optional.of(statements.insert(rows));
      case "U" -> statements.update(stored);
      default -> Optional.of(statements.delete(stored));
    };
  }

  private void lockDoomed(Batch batch, PgTable table) {
    if (!context.catalogue().children(table.relation()).isEmpty()) {
      session.script(
          "select count(*) from (select %s for update of r) locked"
              .formatted(doomed(batch, table)));
    }
  }

  private static String doomed(Batch batch, PgTable table) {
    return "from %s r, %s p where %s and %s"
        .formatted(
            table.relation().rows(),
            Pending.TABLE,
            batch.has("p", table, "D"),
            table.hasKey("r", "p.old_key"));
  }

  /**
   * A delete cascades into tables that do not sync, as the schema says; the log keeps those rows.
   */
  private void logUnsyncedChildren(Batch batch, PgTable table) {
    for (Child child : context.catalogue().children(table.relation())) {
      if (child.synced() == null) {
        logChildren(
            child, table.relation(), "r", doomed(batch, table), new HashSet<>(), table.name());
      }
    }
  }

  private void logChildren(
      Child child,
      Relation parent,
      String parentRow,
      String parents,
      Set<Long> path,
      String cause) {
    if (!child.key().deleteChangesChildren() || !path.add(child.relation().oid())) {
      return;
    }
    String row = "c" + path.size();
    String children =
        "from %s %s where exists (select %s and %s)"
            .formatted(
                child.relation().rows(),
                row,
                parents,
                Obstacles.refersTo(row, child.relation(), child.key(), parentRow, parent));
    session.update(
        """
        insert into tandem.sync_conflict_log (conflict_uuid, sync_id, table_id, entity_type,
          entity_uuid, local_updated_at, remote_updated_at, resolution, reason, winner_writer,
          winner_counter, change_number, size, local_snapshot)
        select gen_random_uuid(), nullif(%d, 0), 0, %s, tandem.digest(content::text), now(), now(),
          'remote_wins', %s, 0, 0, 0, octet_length(content::text), content
        from (select (select jsonb_object_agg(key, value) from json_each_text(to_json(%s.*))) as content %s) lost
        """
            .formatted(
                syncId,
                Sql.literal(child.relation().name()),
                Sql.literal(
                    "a peer deleted its parent in \""
                        + cause
                        + "\", and the schema passes that on"),
                row,
                children));
    if (child.key().deleteCascades()) {
      for (Child further : context.catalogue().children(child.relation())) {
        logChildren(further, child.relation(), row, children, new HashSet<>(path), cause);
      }
    }
  }
}
