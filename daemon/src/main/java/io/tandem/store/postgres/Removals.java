package io.tandem.store.postgres;

import io.tandem.model.Version;
import io.tandem.model.VersionSet;
import io.tandem.model.VersionVector;
import io.tandem.store.postgres.Catalogue.Child;
import java.util.List;
import java.util.UUID;
import java.util.function.BiConsumer;

/**
 * Rows that have left this machine's scope. They go without a tombstone, so that no delete travels.
 */
final class Removals {
  private Removals() {}

  /**
   * Finds rows that only this machine has and that keep a removed row here; they must go with it.
   */
  static boolean forEachChild(
      ApplyContext context, UUID sender, BiConsumer<PgTable, List<Plan>> next) {
    Session session = context.session();
    Version removal = Version.removal(sender, context.stamp().changeNumber(), VersionVector.EMPTY);
    boolean found = false;
    for (int id :
        session.list(
            "select distinct table_id from " + Pending.TABLE + " where leaves and not done",
            row -> row.getInteger(0))) {
      PgTable table = context.catalogue().byId(id).orElseThrow();
      for (Child child : context.catalogue().children(table.relation())) {
        PgTable synced = child.synced();
        List<Plan> plans =
            synced == null
                ? List.of()
                : session.list(
                    children(table, child, synced),
                    row -> new Plan(row.getUUID(0), VersionSet.of(removal), sender));
        if (synced != null && !plans.isEmpty()) {
          found = true;
          next.accept(synced, plans);
        }
      }
    }
    return found;
  }

  /** Until now their records stood as tombstones, for the race check to find. */
  static void forget(ApplyContext context) {
    context
        .session()
        .update(
            "delete from tandem.row_version where change_number = $1 and detail ->> 'mark' = 'REMOVAL'",
            context.stamp().changeNumber());
  }

  private static String children(PgTable parent, Child child, PgTable synced) {
    return """
        select distinct v.id from %1$s p join %2$s r on %3$s join %4$s c on %5$s
        join tandem.row_version v on v.table_id = %6$d and v.liveness <> 2 and %7$s
        where p.table_id = %8$d and p.leaves and not p.done
          and not exists (select from %1$s q where q.id = v.id and q.table_id = %6$d)
        limit %9$d
        """
        .formatted(
            Pending.TABLE,
            parent.relation().rows(),
            parent.hasKey("r", "p.old_key"),
            child.relation().rows(),
            Obstacles.refersTo("c", child.relation(), child.key(), "r", parent.relation()),
            synced.id(),
            synced.isVersionOfRow("v", "c"),
            parent.id(),
            Chunks.MOST_ROWS);
  }
}
