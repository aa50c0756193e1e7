package io.tandem.store.postgres;

import io.tandem.store.postgres.Catalogue.Child;
import io.tandem.store.postgres.Relation.ForeignKey;
import java.util.ArrayList;
import java.util.List;

/** A foreign key from one synced table to another, or to itself. */
record ChildLink(PgTable parent, ForeignKey key, PgTable child) {
  static List<ChildLink> to(Catalogue catalogue, List<PgTable> parents) {
    List<ChildLink> links = new ArrayList<>();
    for (PgTable parent : parents) {
      for (Child child : catalogue.children(parent.relation())) {
        PgTable synced = child.synced();
        if (synced != null) {
          links.add(new ChildLink(parent, child.key(), synced));
        }
      }
    }
    return links;
  }

  /**
   * For {@link Chains}: each pending delete {@code p}, with a pending write {@code q} of a row that
   * refers to it.
   */
  String waits(String ofDeletes, String ofWrites) {
    return """
        select p.place, min(q.place), %1$s, false from %2$s p join %3$s r on %4$s join %5$s c on %6$s
        join %2$s q on %7$s and %8$s where %9$s group by p.place, c.tableoid, c.ctid having count(*) = 1
        """
        .formatted(
            Sql.literal(Reasons.hasChildren(child.name())),
            Pending.TABLE,
            parent.relation().rows(),
            parent.hasKey("r", "p.old_key"),
            child.relation().rows(),
            Obstacles.refersTo("c", child.relation(), key, "r", parent.relation()),
            ofWrites,
            Obstacles.isWriteOf(child, "c"),
            ofDeletes);
  }
}
