package io.tandem.store.postgres;

import io.tandem.model.RowIdentity.Kind;
import io.tandem.store.postgres.TableRecords.Scan;
import java.util.Map;
import java.util.Set;

/** Gives versions to rows that no trigger saw coming, and notices those that none saw going. */
final class TableScan {
  private final Session session;
  private final Catalogue catalogue;
  private final Folder folder;

  TableScan(Session session, Catalogue catalogue, Folder folder) {
    this.session = session;
    this.catalogue = catalogue;
    this.folder = folder;
  }

  void run(Map<Integer, Scan> scans) {
    long rows =
        Snapshot.run(
            session,
            catalogue.tables(),
            () -> {
              Stamp stamp = folder.nextStamp(session);
              long scanned = 0;
              for (PgTable table : catalogue.tables()) {
                scanned += scan(table, scans.getOrDefault(table.id(), Scan.NONE), stamp);
              }
              return scanned;
            });
    if (rows > 1000) {
      session.script("analyze tandem.row_version");
    }
  }

  // Tables go in import order, and each is folded, because a row's identity may rest on its
  // parent's.
  private long scan(PgTable table, Scan scan, Stamp stamp) {
    long rows = scan == Scan.BASELINE ? baseline(table, stamp) : 0;
    if (scan == Scan.SAME_TABLE) {
      logDifferences(table);
    }
    Folder.foldTable(session, table, stamp, "true");
    if (scan == Scan.OTHER_TABLE) {
      forgetMissing(table);
      rows = baseline(table, stamp);
    }
    if (scan != Scan.NONE) {
      TableRecords.markScanned(session, table);
    }
    return rows;
  }

  /**
   * A row from before capture is named by its content. Two copies of one dump then have the same
   * versions: nothing is sent, and a later edit on either is no conflict.
   */
  private long baseline(PgTable table, Stamp stamp) {
    String identity =
        table.kind() == Kind.SEQUENCE
            ? "tandem.digest(key[1] || ' ' || content)"
            : table.identityOfKey("key");
    return session.update(
        """
        insert into tandem.row_version as v
          (id, table_id, change_number, writer, counter, written_at, liveness, local_id, key)
        select %2$s, %1$d, %3$d, -1 - (content & 4611686018427387903), 1,
          coalesce(written_at, 0), liveness, local_id, %4$s
        from (
          select %5$s as key, tandem.short_digest(%6$s) as content, %7$s as written_at,
            %8$s as liveness, %9$s as local_id
          from %10$s r where not exists (%11$s) offset 0) found
        on conflict (id, table_id) do update set (change_number, writer, counter, written_at,
          liveness, local_id, key, author, source, seen, set_seen, set_digest, siblings, moved_to, detail)
          = (excluded.change_number, %12$d, greatest(%3$d, v.counter + 1), %3$d, excluded.liveness,
             excluded.local_id, excluded.key, %13$s, null,
             coalesce(v.set_seen, tandem.seen_with(v.seen, v.writer, v.counter)), null, null, null, null, null)
        """
            .formatted(
                table.id(),
                identity,
                stamp.changeNumber(),
                table.kind() == Kind.KEY ? "key" : "null",
                table.keyOf("r"),
                table.content("r", Set.of()),
                table.timeOf("r"),
                table.livenessOf("r"),
                table.localIdOf("r"),
                table.distinctRows(),
                versionOfRow(table),
                stamp.writer(),
                stamp.machineSql()));
  }

  private void logDifferences(PgTable table) {
    session.update(
        """
        insert into tandem.change_log
        select %1$d, tandem.clock(), false, false, %2$s collate "default" from %3$s r where not exists (%4$s)
        union all
        select %1$d, tandem.clock(), true, false, %5$s from tandem.row_version v where %6$s
          and %5$s not in (select key from tandem.change_log where table_id = %1$d and removed)
        """
            .formatted(
                table.id(),
                table.keyOf("r"),
                table.relation().rows(),
                versionOfRow(table),
                table.keyOfVersion("v"),
                lacksItsRow(table)));
  }

  /** Nobody is known to have deleted these rows, so they are to come back from a peer. */
  private void forgetMissing(PgTable table) {
    session.update("delete from tandem.row_version v where " + lacksItsRow(table));
  }

  private static String versionOfRow(PgTable table) {
    return "select from tandem.row_version v where v.table_id = %d and v.liveness <> 2 and %s"
        .formatted(table.id(), table.isVersionOfRow("v", "r"));
  }

  private static String lacksItsRow(PgTable table) {
    return "v.table_id = %d and v.liveness <> 2 and not exists (select from %s r where %s)"
        .formatted(table.id(), table.relation().rows(), table.isVersionOfRow("v", "r"));
  }
}
