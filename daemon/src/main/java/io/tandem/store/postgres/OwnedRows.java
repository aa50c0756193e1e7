package io.tandem.store.postgres;

import static java.util.Objects.requireNonNull;

/** Soft-deletes the rows of a {@code deleted_with_parent} table whose parent has been. */
final class OwnedRows {
  private OwnedRows() {}

  static boolean exist(Catalogue catalogue) {
    return catalogue.tables().stream()
        .anyMatch(table -> table.table().settings().parent().deletedWith());
  }

  /**
   * An ordinary write, which capture sees. A row edited after its parent's delete stays.
   *
   * @return whether any row was deleted
   */
  static boolean followDeletedParents(Session session, Catalogue catalogue) {
    int deleted = 0;
    for (PgTable child : catalogue.tables()) {
      if (child.table().settings().parent().deletedWith()) {
        deleted +=
            catalogue
                .byId(child.table().parentTable())
                .map(parent -> follow(session, child, parent))
                .orElse(0);
      }
    }
    return deleted > 0;
  }

  private static int follow(Session session, PgTable child, PgTable parent) {
    Relation.Attribute mark =
        child.relation().attribute(requireNonNull(child.table().settings().softDelete()));
    String when =
        parent
            .relation()
            .find(parent.table().settings().softDelete())
            .filter(Relation.Attribute::isTime)
            .map(column -> column.of("owner"))
            .orElse("tandem.time_of(p.written_at)");
    return session.update(
        """
        update %1$s target set %2$s = %3$s from (
          select r.ctid as place, r.tableoid as part, %4$s as deleted_at
          from %1$s r join tandem.row_version p on p.table_id = %5$d and p.liveness = 1 and %6$s
          join %7$s owner on %8$s
          join tandem.row_version v on v.table_id = %9$d and v.liveness = 0 and %10$s
          where %11$s = 0 and %12$s = 1 and v.written_at <= p.written_at
          for no key update of r skip locked) owned
        where target.ctid = owned.place and target.tableoid = owned.part
        """
            .formatted(
                child.relation().rows(),
                mark.sql(),
                mark.isTime() ? "owned.deleted_at" : "true",
                when,
                parent.id(),
                child.isChildOf("r", "p"),
                parent.relation().rows(),
                parent.isRowOf("owner", "p"),
                child.id(),
                child.isRowOf("r", "v"),
                child.livenessOf("r"),
                parent.livenessOf("owner")));
  }
}
