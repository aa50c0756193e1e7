package io.tandem.store.postgres;

import io.tandem.model.TableChoice;
import io.tandem.model.TableSettings;
import io.tandem.model.TableState;
import io.tandem.model.TableState.State;
import io.tandem.store.postgres.TableRecords.Bound;
import io.tandem.store.postgres.TableRecords.Scan;
import io.tandem.store.postgres.TableShapes.Chosen;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Notices migrations, and keeps capture in step with the application's tables. */
final class CatalogueWatch {
  private static final Logger LOG = System.getLogger(CatalogueWatch.class.getName());
  private static final String STAMP = Sql.REUSED + Sql.file("queries/catalogue-stamp.sql");

  // Long enough to make autovacuum give way, short enough for the writers queued behind us.
  private static final String BEGIN_DDL = "begin; set local lock_timeout = '1500ms'";

  private record Seen(String stamp, Catalogue catalogue) {}

  private final Database database;
  private final TableChoice choice;
  private final Folder folder;
  private volatile @Nullable Seen seen;

  CatalogueWatch(Database database, TableChoice choice, Folder folder) {
    this.database = database;
    this.choice = choice;
    this.folder = folder;
  }

  /** Lists a database's tables without changing anything. */
  static List<TableState> survey(Session session, TableChoice choice) {
    List<TableState> states = new ArrayList<>();
    for (Relation relation : Relation.readAll(session)) {
      settingsIfSyncable(relation, choice, states)
          .ifPresent(
              settings ->
                  states.add(
                      IdentityChoice.choose(relation, settings).isPresent()
                          ? new TableState(relation.name(), State.SYNCING, null)
                          : skipped(relation, IdentityChoice.noIdentity(relation))));
    }
    return states;
  }

  Catalogue current() {
    Catalogue unchanged = database.with(this::ifUnchanged);
    return unchanged != null ? unchanged : database.exclusively(this::current);
  }

  /** As last read, for callers that must not wait for a running sync. */
  Catalogue lastSeen() {
    Seen last = seen;
    return last != null ? last.catalogue() : current();
  }

  /** For a session that holds the exclusive lock and is outside a transaction. */
  Catalogue current(Session session) {
    Catalogue unchanged = ifUnchanged(session);
    if (unchanged != null) {
      return unchanged;
    }
    // Our own triggers change the stamp, so read again until a reading finds nothing to do.
    for (int round = 0; ; round++) {
      String before = stamp(session);
      Set<Long> busy = new HashSet<>();
      Catalogue catalogue = refresh(session, busy);
      boolean settled = before.equals(stamp(session));
      if (settled || round == 2 || !busy.isEmpty()) {
        seen = new Seen(settled && busy.isEmpty() ? before : "", catalogue);
        return catalogue;
      }
    }
  }

  /** The same, but read again only if the last reading was incomplete. */
  Catalogue lastSeen(Session session) {
    Seen last = seen;
    return last != null && !last.stamp().isEmpty() ? last.catalogue() : current(session);
  }

  /** Whether the catalogue that a transaction began with is still the database's. */
  boolean isCurrent(Session session) {
    Seen last = seen;
    return last == null || last.stamp().isEmpty() || last.stamp().equals(stamp(session));
  }

  private @Nullable Catalogue ifUnchanged(Session session) {
    Seen last = seen;
    return last != null && last.stamp().equals(stamp(session)) ? last.catalogue() : null;
  }

  private static String stamp(Session session) {
    return session.one(STAMP).getString(0);
  }

  private Catalogue refresh(Session session, Set<Long> busy) {
    var unused =
        tryDdl(session, () -> session.script(Sql.file("queries/drop-partition-triggers.sql")));
    List<Relation> relations = Relation.readAll(session);
    List<TableState> others = new ArrayList<>();
    List<Bound> bound = bind(session, relations, others);

    // Capture starts before a table is scanned, so that no write falls between the two.
    for (PgTable table : shapes(relations, bound)) {
      if (!tryDdl(session, () -> CaptureTriggers.ensure(session, table))) {
        busy.add(table.relation().oid());
        others.add(
            skipped(
                table.relation(),
                "A transaction of the application has it locked. Tandem tries again at each sync."));
      }
    }
    bound.removeIf(table -> busy.contains(table.chosen().relation().oid()));

    Catalogue catalogue = new Catalogue(relations, shapes(relations, bound), List.copyOf(others));
    Map<Integer, Scan> scans = new HashMap<>();
    bound.stream()
        .filter(table -> table.scan() != Scan.NONE)
        .forEach(table -> scans.put(table.chosen().id(), table.scan()));
    if (!scans.isEmpty()) {
      LOG.log(Level.INFO, "Reading the rows of {0} new or changed tables.", scans.size());
      new TableScan(session, catalogue, folder).run(scans);
    }
    return catalogue;
  }

  private List<Bound> bind(Session session, List<Relation> relations, List<TableState> others) {
    TableRecords records = new TableRecords(session, relations);
    List<Bound> bound = new ArrayList<>();
    for (Relation relation : relations) {
      Optional<TableSettings> settings = settingsIfSyncable(relation, choice, others);
      Optional<Bound> table = settings.flatMap(inForce -> records.bind(relation, inForce));
      table.ifPresent(bound::add);
      if (settings.isPresent() && table.isEmpty()) {
        others.add(skipped(relation, IdentityChoice.noIdentity(relation)));
      }
      // A table that is only skipped stays captured, so that it resumes with nothing missed.
      if (choice.settingsOf(relation.name()).isEmpty()) {
        stopCapture(session, relation);
      }
    }
    // Where foreign keys leave the order open, it is that of the configuration.
    List<String> named = List.copyOf(choice.named().keySet());
    bound.sort(Comparator.comparingInt(table -> named.indexOf(table.chosen().relation().name())));
    return bound;
  }

  private static void stopCapture(Session session, Relation relation) {
    Relation.Capture capture = relation.capture();
    if (capture != null && relation.owned()) {
      tryDdl(
          session,
          () -> {
            session.script(CaptureTriggers.drop(relation));
            TableRecords.markUncaptured(session, capture.tableId());
          });
    }
  }

  private static List<PgTable> shapes(List<Relation> relations, List<Bound> bound) {
    List<Chosen> chosen = bound.stream().map(Bound::chosen).toList();
    return chosen.stream().map(new TableShapes(relations, chosen)::shape).toList();
  }

  private static boolean tryDdl(Session session, Runnable ddl) {
    try {
      session.transaction(BEGIN_DDL, ddl);
      return true;
    } catch (SqlFailure failure) {
      if (failure.isContention()) {
        return false;
      }
      throw failure;
    }
  }

  private static Optional<TableSettings> settingsIfSyncable(
      Relation relation, TableChoice choice, List<TableState> others) {
    Optional<TableSettings> settings =
        choice
            .settingsOf(relation.name())
            .map(own -> SettingsCheck.inForce(relation, own, choice.rest()));
    if (settings.isEmpty()) {
      others.add(
          new TableState(
              relation.name(),
              State.EXCLUDED,
              "It is left out by tandem.yaml or its profile, or belongs to a migration tool."));
      return settings;
    }
    Optional<String> obstacle = IdentityChoice.obstacle(relation, settings.get());
    obstacle.ifPresent(reason -> others.add(skipped(relation, reason)));
    return obstacle.isPresent() ? Optional.empty() : settings;
  }

  private static TableState skipped(Relation relation, String reason) {
    return new TableState(relation.name(), State.SKIPPED, reason);
  }
}
