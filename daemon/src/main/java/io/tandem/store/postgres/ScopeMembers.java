package io.tandem.store.postgres;

import java.util.Collection;
import java.util.List;
import java.util.UUID;
import java.util.function.Supplier;

/**
 * Keeps the list of rows that a scoped peer has. A row can enter or leave a scope without being
 * written, when its parent changes or time passes, so the conditions are evaluated at each sync.
 */
final class ScopeMembers {
  // Marks a table whose list has been started.
  private static final String STARTED = "'00000000-0000-0000-0000-000000000000'::uuid";

  private ScopeMembers() {}

  static void refresh(Session session, PeerView view, Supplier<Stamp> stamps) {
    List<PgTable> limited =
        view.catalogue().tables().stream()
            .filter(table -> view.scope().includes(table.name()) && view.limitsRows(table))
            .toList();
    if (!limited.isEmpty()) {
      long changeNumber = stamps.get().changeNumber();
      session.script("set local enable_nestloop = off");
      limited.forEach(table -> refresh(session, view, table, changeNumber));
      session.script("set local enable_nestloop = on");
    }
  }

  /** Notes that the peer has these rows, or must be told to remove them. */
  static void note(
      Session session,
      PeerView view,
      PgTable table,
      Collection<UUID> ids,
      boolean inside,
      long changeNumber) {
    if (!ids.isEmpty()) {
      session.update(
          """
          insert into tandem.scope_member select unnest($1::uuid[]), $2, $3, $4, $5
          on conflict (peer_id, table_id, id) do update
          set inside = $5, changed = greatest(scope_member.changed, $4)
          """,
          ids.toArray(UUID[]::new),
          table.id(),
          view.peer(),
          inside ? 0 : changeNumber,
          inside);
    }
  }

  /** Has those of these rows sent again that the peer should have; says whether there are any. */
  static boolean resend(
      Session session, PeerView view, PgTable table, List<UUID> ids, long changeNumber) {
    String sql =
        """
        update tandem.scope_member m set changed = $2 where %s and m.inside and m.id = any ($1)
          and exists (select from tandem.row_version v where v.id = m.id and v.table_id = m.table_id and v.liveness <> 2)
        """
            .formatted(view.membersOf(table));
    return !ids.isEmpty() && session.update(sql, ids.toArray(UUID[]::new), changeNumber) > 0;
  }

  /** A list that is not kept up would be wrong if the scope came back. */
  static void forgetUnlimited(Session session, PeerView view) {
    Integer[] unlimited =
        view.catalogue().tables().stream()
            .filter(table -> !view.limitsRows(table))
            .map(PgTable::id)
            .toArray(Integer[]::new);
    session.update(
        "delete from tandem.scope_member where peer_id = $1 and table_id = any ($2)",
        view.peer(),
        unlimited);
  }

  /** The rows that have left the scope since then, as {@code m}. */
  static String left(PeerView view, PgTable table, long since) {
    return "tandem.scope_member m where %s and not m.inside and m.changed > %d and m.id <> %s"
        .formatted(view.membersOf(table), since, STARTED);
  }

  private static void refresh(Session session, PeerView view, PgTable table, long changeNumber) {
    start(session, view, table);
    session.update(
        """
        with admitted as materialized (
          select distinct v.id from %1$s r join tandem.row_version v on v.table_id = %2$d and v.liveness <> 2 and %3$s
          where %4$s
        ), entered as (
          insert into tandem.scope_member select id, %2$d, '%5$s', %6$d, true from admitted a where not %7$s
          on conflict (peer_id, table_id, id) do update set inside = true, changed = %6$d)
        update tandem.scope_member m set inside = false, changed = %6$d
        where %8$s and m.inside and not exists (select from admitted a where a.id = m.id)
          and exists (select from tandem.row_version v where v.id = m.id and v.table_id = %2$d and v.liveness <> 2)
        """
            .formatted(
                table.relation().rows(),
                table.id(),
                table.isVersionOfRow("v", "r"),
                view.admits(table, "r"),
                view.peer(),
                changeNumber,
                view.isMember(table, "a.id", "m.inside"),
                view.membersOf(table)));
  }

  /** A peer that had the table before it was limited may have any of its rows. */
  private static void start(Session session, PeerView view, PgTable table) {
    String mark =
        "insert into tandem.scope_member values (%s, $1, $2, 0, false) on conflict do nothing"
            .formatted(STARTED);
    if (session.update(mark, table.id(), view.peer()) > 0) {
      session.update(
          """
          insert into tandem.scope_member select id, $1, $2, 0, true from tandem.row_version
          where table_id = $1 and exists (select from tandem.sync_state where peer_id = $2
            and (sent #> '{confirmed,covered}' ? $1::integer::text or sent #> '{offered,covered}' ? $1::integer::text))
          on conflict do nothing
          """,
          table.id(),
          view.peer());
    }
  }
}
