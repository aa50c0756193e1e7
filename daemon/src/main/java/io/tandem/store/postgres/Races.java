package io.tandem.store.postgres;

import static java.util.Objects.requireNonNull;

import io.tandem.model.Column;
import io.tandem.model.Problem;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * Guards against the application writing a row between the fold and the apply. Such a write has not
 * seen the arriving version, so it must count as concurrent and never be overwritten unlogged.
 */
final class Races {
  private static final int LOCK_TRIES = 3;

  /** The apply must be rolled back and made again. */
  static final class Lost extends Problem {
    private static final long serialVersionUID = 1L;

    Lost() {
      super(
          Kind.FAILED,
          "The application kept changing the rows being stored. Nothing was lost; sync again.");
    }
  }

  private final ApplyContext context;
  private final Session session;

  Races(ApplyContext context) {
    this.context = context;
    this.session = context.session();
  }

  /** Locks the stored rows and folds what was written to them. A row that stays locked is held. */
  void lockAndFold(PgTable table, List<Plan> plans) {
    Map<String, Plan> byKey = new HashMap<>();
    for (Plan plan : plans) {
      String key = plan.storedKey(table);
      if (key != null) {
        byKey.put(key, plan);
      }
    }
    Object keys = byKey.keySet().toArray(String[]::new);
    String rows =
        "select w.key from unnest($1::text[]) w (key) join %s r on %s"
            .formatted(table.relation().rows(), table.hasKey("r", "w.key::text[]"));
    String lock = rows + " for no key update of r";
    if (IntStream.range(0, LOCK_TRIES)
        .noneMatch(i -> session.attempt(() -> session.query(lock, keys)) == null)) {
      Set<String> locked =
          new HashSet<>(session.list(lock + " skip locked", row -> row.getString(0), keys));
      for (String key : session.list(rows, row -> row.getString(0), keys)) {
        if (!locked.contains(key)) {
          requireNonNull(byKey.get(key)).obstacle = Reasons.BUSY;
        }
      }
    }

    // Parents first, or a new reference could not be put in words. The lower change number keeps
    // these versions apart from those that the apply writes.
    Stamp stamp = context.stamp();
    Stamp before =
        new Stamp(
            stamp.machine(),
            stamp.machineName(),
            stamp.writer(),
            stamp.changeNumber() - 1,
            stamp.lastSent());
    check();
    table.table().columns().stream()
        .map(Column::idsOf)
        .distinct()
        .flatMap(id -> context.catalogue().byId(id).stream())
        .forEach(
            parent ->
                Folder.foldTable(
                    session,
                    parent,
                    before,
                    "not side_effect and not " + isWritten(parent, "change_log")));
    Folder.foldTable(
        session,
        table,
        before,
        "not side_effect and key in (select unnest($1::text[])::text[])",
        keys);
  }

  /** Fails if an insert was refused because the application has just inserted that very row. */
  void checkRefusedInserts() {
    if (session.exists(
        "select from tandem.change_log l join %s p on p.table_id = l.table_id and p.new_key = l.key where p.op = 'I' and not (p.done or p.hopeless or l.side_effect)"
            .formatted(Pending.TABLE))) {
      throw new Lost();
    }
  }

  /** Fails if the application wrote any row that this apply has given a version. */
  void check() {
    for (PgTable table : tablesInLog("not side_effect")) {
      if (session.exists(
          "select from tandem.change_log l where table_id = %d and not side_effect and %s"
              .formatted(table.id(), isWritten(table, "l")))) {
        throw new Lost();
      }
    }
  }

  /**
   * Drops the log entries that the apply caused on rows whose version it wrote. What remains are
   * cascades into other rows, which are edits of this machine.
   *
   * @return whether any remain
   */
  boolean dropOwnEntries() {
    for (PgTable table : tablesInLog("side_effect")) {
      table.withJoinPlan(
          session,
          () -> {
            dropEntries(table, "v.liveness <> 2", "exists");
            dropEntries(table, "v.liveness = 2", "not exists");
          });
    }
    return session.update("update tandem.change_log set side_effect = false where side_effect") > 0;
  }

  /** A cascaded change of key can make or remove a row against its new version; that is an edit. */
  private void dropEntries(PgTable table, String version, String presence) {
    session.update(
        """
        delete from tandem.change_log l where table_id = %d and side_effect and %s
          and %s (select from %s r where %s)
        """
            .formatted(
                table.id(),
                isWritten(table, "l", version),
                presence,
                table.relation().rows(),
                table.hasKey("r", "l.key")));
  }

  private String isWritten(PgTable table, String entry) {
    return isWritten(table, entry, "true");
  }

  private String isWritten(PgTable table, String entry, String condition) {
    return "exists (select from tandem.row_version v where %s and v.change_number + 0 = %d and %s)"
        .formatted(
            table.isVersionOf("v", entry + ".key"), context.stamp().changeNumber(), condition);
  }

  private List<PgTable> tablesInLog(String condition) {
    return session
        .list(
            "select distinct table_id from tandem.change_log where " + condition,
            row -> row.getInteger(0))
        .stream()
        .flatMap(id -> context.catalogue().byId(id).stream())
        .toList();
  }
}
