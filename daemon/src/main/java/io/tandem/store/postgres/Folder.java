package io.tandem.store.postgres;

import io.tandem.model.ListText;
import io.tandem.model.Machine;
import io.tandem.model.Policy;
import io.tandem.model.Problem;
import io.tandem.model.RowIdentity.Kind;
import io.tandem.model.Table;
import io.vertx.sqlclient.Row;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** Folds the change log into one version record for each row, and keeps the writer id honest. */
final class Folder {
  private static final Logger LOG = System.getLogger(Folder.class.getName());
  private static final SecureRandom RANDOM = new SecureRandom();

  private static final String FORBIDDEN = "'{\"mark\": \"FORBIDDEN\"}'::jsonb";

  private final Machine machine;
  private final AtomicLong foldedSinceTidy = new AtomicLong();

  Folder(Machine machine) {
    this.machine = machine;
  }

  /** Makes the database this machine's. A copy of another's keeps its versions, but no more. */
  void claim(Session session) {
    int claimed =
        session.update(
            """
            insert into tandem.state as s values (true, $1, $2, 0, $3)
            on conflict (single) do update set machine = $1, writer = $2,
              change_number = greatest(s.change_number, $3), last_sent = greatest(s.change_number, $3)
            where s.machine <> $1
            """,
            machine.id(),
            newWriter(),
            machine.lastSent());
    if (claimed > 0) {
      session.script("delete from tandem.sync_state; delete from tandem.sequence_range");
    }
  }

  /** Leaves the number below it free, for a fold inside an apply. */
  Stamp nextStamp(Session session) {
    Row state =
        session.one(
            """
            update tandem.state
            set change_number = greatest(change_number + 2, last_sent + 2, tandem.micros(tandem.clock()))
            returning machine, writer, change_number, last_sent
            """);
    if (!machine.id().equals(state.getUUID(0))) {
      throw Problem.failed(
          "The database was replaced by a copy of another machine's. Restart Tandem to adopt it.");
    }
    return new Stamp(
        machine.id(), machine.name(), state.getLong(1), state.getLong(2), state.getLong(3));
  }

  /** Whether the log has entries for tables that sync, or a restore has yet to be dealt with. */
  boolean hasWork(Session session, Catalogue catalogue) {
    return session.exists(
        """
        select from tandem.change_log where table_id = any (array[%s]::integer[])
        union all select from tandem.state where last_sent < %d
        """
            .formatted(
                Sql.list(catalogue.tables(), table -> String.valueOf(table.id())),
                machine.lastSent()));
  }

  /** Folds everything, inside a {@link Snapshot}. */
  void fold(Session session, Catalogue catalogue) {
    fold(session, catalogue, 0);
  }

  /** The same, given a change number that a peer is known to have had from this machine. */
  void fold(Session session, Catalogue catalogue, long peerHas) {
    long lastSent = Math.max(peerHas, machine.lastSent());
    if (session.number("select last_sent from tandem.state") < lastSent) {
      recoverFromRestore(session, catalogue, lastSent);
    } else {
      foldTables(session, catalogue);
    }
  }

  /**
   * Edits made since the restore get a new writer, so that nothing built on them can pass for
   * having seen the lost ones. Entries from before it keep the name that they were sent under.
   */
  private void recoverFromRestore(Session session, Catalogue catalogue, long lastSent) {
    LOG.log(Level.INFO, "The database was restored from a backup. Peers will send what it lost.");
    session.update("update tandem.state set last_sent = greatest(last_sent, $1)", lastSent);
    foldTables(session, catalogue);
    long writer = newWriter();
    session.update(
        """
        update tandem.row_version v set writer = $1 from tandem.state s
        where v.change_number > s.last_sent and v.writer = s.writer and v.counter > $2
          and v.source is null and v.siblings is null
        """,
        writer,
        lastSent);
    session.update("update tandem.state set writer = $1", writer);
  }

  /** How many entries were folded since the last call. */
  long takeFoldedCount() {
    return foldedSinceTidy.getAndSet(0);
  }

  private void foldTables(Session session, Catalogue catalogue) {
    Map<Integer, Long> entries = new HashMap<>();
    for (Row row : session.query("select table_id, count(*) from tandem.change_log group by 1")) {
      entries.put(row.getInteger(0), row.getLong(1));
    }
    List<PgTable> changed =
        catalogue.tables().stream().filter(table -> entries.containsKey(table.id())).toList();
    if (!changed.isEmpty()) {
      Stamp stamp = nextStamp(session);
      changed.forEach(table -> foldTable(session, table, stamp, "true"));
      foldedSinceTidy.addAndGet(entries.values().stream().mapToLong(count -> count).sum());
    }
  }

  /**
   * Folds the table's entries that meet a condition. The order of entries means nothing: where one
   * is a removal, the table says whether the row is there.
   */
  static void foldTable(
      Session session,
      PgTable table,
      Stamp stamp,
      String condition,
      @Nullable Object... parameters) {
    Table shape = table.table();
    boolean needsRow =
        shape.settings().timestamp() != null
            || shape.settings().softDelete() != null
            || (shape.hasLocalId() && table.kind() != Kind.SEQUENCE);
    String lookUp = needsRow || !table.isIndexed() ? "" : "c.removed and ";
    String sql =
        """
        with taken as (
          delete from tandem.change_log where table_id = %1$d and %2$s
          returning at, removed, key, moved_to, changed as columns
        ), changed as (
          select key, min(at) as first_at, tandem.micros(max(at)) as last_at,
            bool_or(removed) as removed, max(moved_to) as moved_to, %8$s as detail
          from taken group by key
        ), identified as materialized (
          select %3$s as id, c.key, c.moved_to, c.detail, c.last_at as counter,
            coalesce(%4$s, c.last_at) as written_at, %6$s as local_id,
            case when c.removed and r.ctid is null then 2 else %5$s end as liveness
          from changed c %7$s
        ), edits as (
          select id, key, counter, written_at, local_id, liveness, detail, null::uuid as moved_to
          from identified where moved_to is null or liveness <> 2
          union all
          select id, key, counter, written_at, local_id, liveness, null, new_id
          from (select * from identified where moved_to is not null and liveness = 2) i
          -- A full join is never a nested loop, which the planner's guess of one row would pick.
          full join (
            select id as new_id, key as new_key from identified
            where exists (select from identified where moved_to is not null)) n on new_key = moved_to
          where liveness is not distinct from 2
        )
        """
            .formatted(
                table.id(),
                condition,
                identityOfEntry(table),
                table.timeOf("r"),
                table.livenessOf("r"),
                table.kind() == Kind.SEQUENCE ? "c.key[1]::bigint" : table.localIdOf("r"),
                table.joinRow(lookUp + table.hasKey("r", "c.key"), false),
                changedColumns(table));
    table.withJoinPlan(session, () -> session.update(sql + recordEdits(table, stamp), parameters));
  }

  /**
   * Stores the rows of {@code edits} as new versions. An edit of a version that never left keeps
   * that version's vector, so that a restore is harmless until it has been noticed.
   */
  static String recordEdits(PgTable table, Stamp stamp) {
    Policy policy = table.table().settings().policy();
    boolean forbidsAll = policy.forbidsEveryWriteOn(stamp.machineName());
    return """
        insert into tandem.row_version as v (id, table_id, change_number, writer, counter, author,
          written_at, liveness, local_id, key, moved_to, detail)
        select distinct on (id) id, %1$d, %2$d, %3$d, counter, %4$s, written_at, liveness, local_id,
          %6$s, moved_to, %7$s
        from edits order by id, liveness
        on conflict (id, table_id) do update set
          seen = case
            when %8$s then %10$s
            when v.siblings is not null then v.set_seen
            when v.writer = %3$d and v.change_number > %5$d and v.source is null then v.seen
            else tandem.seen_with(v.seen, v.writer, v.counter) end,
          counter = greatest(excluded.counter, case when v.writer = %3$d then v.counter + 1 end,
            tandem.counter_of(coalesce(v.set_seen, v.seen), %3$d) + 1),
          change_number = %2$d, writer = %3$d, author = excluded.author,
          written_at = excluded.written_at, liveness = excluded.liveness,
          local_id = coalesce(excluded.local_id, v.local_id), key = coalesce(excluded.key, v.key),
          moved_to = excluded.moved_to, source = null, siblings = null, set_seen = null,
          set_digest = null,
          detail = case when %8$s then %9$s when excluded.detail is null or v.liveness = 2 then null
            when v.writer = %3$d and v.change_number > %5$d and v.source is null and v.siblings is null
              then v.detail || jsonb_build_object('columns', (v.detail -> 'columns') || (excluded.detail -> 'columns'))
            else jsonb_build_object('columns', tandem.inherited_origins(v.detail, jsonb_build_object(
              'writer', v.writer, 'counter', v.counter, 'time', v.written_at, 'author', v.author))
              || (excluded.detail -> 'columns')) end
        """
        .formatted(
            table.id(),
            stamp.changeNumber(),
            stamp.writer(),
            stamp.machineSql(),
            stamp.lastSent(),
            table.kind() == Kind.KEY ? "key" : "null::text[]",
            forbidsAll ? FORBIDDEN : "detail",
            forbidsAll ? "true" : isForbiddenChange(policy, stamp),
            FORBIDDEN,
            // An append-only row's vector may cover a copy of the original that has to survive.
            forbidsAll ? "v.seen" : "null");
  }

  /** A row of an append-only table may be changed until it has first left this machine. */
  private static String isForbiddenChange(Policy policy, Stamp stamp) {
    return policy.kind() != Policy.Kind.APPEND_ONLY
        ? "false"
        : "(v.detail is not null or (v.liveness <> 2 and not (v.change_number > %d and v.source is null and v.seen is null and v.siblings is null)))"
            .formatted(stamp.lastSent());
  }

  /** The columns that a key's entries changed; null, for all, if any is not such an update. */
  private static String changedColumns(PgTable table) {
    if (!table.table().settings().policy().mergesColumns()) {
      return "null::jsonb";
    }
    List<@Nullable String> names = new ArrayList<>();
    table.relation().attributes().forEach(column -> names.add(column.name()));
    return """
        case when bool_and(coalesce(columns <@ %s::text[], false)) then tandem.own_columns(array_agg(distinct columns::text)) end"""
        .formatted(Sql.literal(ListText.of(names)));
  }

  // A new row's uuid comes from its log entry, so that folding it again after a restore agrees.
  private static String identityOfEntry(PgTable table) {
    String fromEntry = "tandem.digest(c.key::text || tandem.micros(c.first_at))";
    String known = "select v.id from tandem.row_version v where " + table.isVersionOf("v", "c.key");
    if (table.kind() == Kind.SEQUENCE) {
      return "coalesce((%s order by v.liveness = 2, v.change_number desc limit 1), %s)"
          .formatted(known, fromEntry);
    }
    if (!table.hasReferencesInKey()) {
      return table.identityOfKey("c.key");
    }
    // A parent's identity can change, so a row keeps the one it has, and a new row never takes it.
    return """
        coalesce((%s and v.liveness <> 2 limit 1),
          (select derived from %s derived where not exists (select from tandem.row_version v
             where v.id = derived and v.table_id = %d and v.liveness <> 2)), %s)"""
        .formatted(known, table.identityOfKey("c.key"), table.id(), fromEntry);
  }

  private static long newWriter() {
    return -1 - (RANDOM.nextLong() >>> 2);
  }
}
