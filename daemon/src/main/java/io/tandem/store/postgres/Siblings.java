package io.tandem.store.postgres;

/**
 * Leaves the rows of a peer with a {@code where} a single version each. It may not get a sibling,
 * whose values could be out of its scope, and from a part of a set it could pick another winner.
 */
final class Siblings {
  private Siblings() {}

  /**
   * Restates the winner of each such set as a version that has seen all of it. The losers are in
   * the conflict log already.
   *
   * @param condition on the version record {@code v}
   * @return whether there were any
   */
  static boolean settle(
      Session session, PeerView view, PgTable table, Stamp stamp, String condition) {
    if (!view.scope().sends() || !view.limitsRows(table)) {
      return false;
    }
    String sql =
        """
        update tandem.row_version v set writer = %1$d, change_number = %2$d, seen = set_seen,
          counter = greatest(%2$d, tandem.counter_of(set_seen, %1$d) + 1),
          source = null, siblings = null, set_seen = null, set_digest = null,
          detail = case when %3$b and liveness <> 2 then jsonb_build_object('columns',
              tandem.inherited_origins(detail, jsonb_build_object(
                'writer', writer, 'counter', counter, 'time', written_at, 'author', author)))
            else detail end
        where table_id = %4$d and siblings is not null and %5$s and %6$s
        """
            .formatted(
                stamp.writer(),
                stamp.changeNumber(),
                table.table().settings().policy().mergesColumns(),
                table.id(),
                condition,
                view.has(table, "v"));
    return session.update(sql) > 0;
  }
}
