package io.tandem.store.postgres;

import io.tandem.model.ConflictRule;
import io.tandem.model.Decision;
import io.tandem.model.Machine;
import io.tandem.model.Problem;
import io.tandem.model.Resolver;
import io.tandem.model.RowVersions;
import io.tandem.model.Table;
import io.tandem.model.Texts;
import io.tandem.model.VersionSet;
import io.tandem.store.Adoption;
import io.tandem.store.Applied;
import io.tandem.store.Comparison;
import io.tandem.store.Delivery;
import io.tandem.store.Replica;
import io.tandem.store.RowSink;
import io.tandem.store.Selection;
import io.tandem.store.StoreSettings;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Function;

/** Runs folds, exports and applies, each under the exclusive lock and in its own transaction. */
final class PgReplica implements Replica {
  private static final int APPLY_ATTEMPTS = 6;
  private static final long WORTH_TIDYING = 2000;
  private static final long WORTH_ANALYZING = 100_000;

  private final Database database;
  private final CatalogueWatch watch;
  private final Folder folder;
  private final Sequences sequences;
  private final Machine machine;
  private final StoreSettings settings;
  private final AtomicLong appliedSinceTidy = new AtomicLong();

  PgReplica(
      Database database,
      CatalogueWatch watch,
      Folder folder,
      Sequences sequences,
      Machine machine,
      StoreSettings settings) {
    this.database = database;
    this.watch = watch;
    this.folder = folder;
    this.sequences = sequences;
    this.machine = machine;
    this.settings = settings;
  }

  @Override
  public void foldIfIdle() {
    database.runIfIdle(this::fold);
  }

  @Override
  public Duration untilQuiet(Duration period) {
    long micros = TimeUnit.MICROSECONDS.convert(period);
    String query = Sql.file("queries/until-quiet.sql");
    return Duration.of(database.with(session -> session.number(query, micros)), ChronoUnit.MICROS);
  }

  @Override
  public void tidy() {
    if (appliedSinceTidy.get() >= WORTH_ANALYZING) {
      appliedSinceTidy.set(0);
      database.run(
          session ->
              session.script(
                  "analyze (skip_locked) tandem.row_version (table_id, change_number, liveness, source)"));
    }
    if (folder.takeFoldedCount() >= WORTH_TIDYING) {
      database.run(
          session -> {
            session.update(
                "delete from tandem.change_log where table_id not in (select id from tandem.synced_table)");
            session.script("vacuum (skip_locked) tandem.change_log");
          });
    }
  }

  @Override
  public Backlog backlog(Selection selection, boolean wait) {
    if (wait) {
      return database.exclusively(
          session ->
              new Exporter(session, freshView(session, selection.peer()), selection).backlog());
    }
    return database.with(
        session ->
            new Exporter(session, view(selection.peer(), watch.lastSeen()), selection).backlog());
  }

  @Override
  public long export(Selection selection, RowSink sink) {
    return database.exclusively(
        session -> {
          // Folding in the same snapshot makes each row's content the one that its version names.
          long changeNumber =
              inSnapshot(
                  session,
                  watch.current(session),
                  catalogue -> {
                    folder.fold(session, catalogue);
                    new Exporter(
                            session, freshView(session, selection.peer(), catalogue), selection)
                        .export(sink, settings, machine.id());
                    return selection.withContent()
                        ? session.number(
                            "update tandem.state set last_sent = greatest(last_sent, change_number) returning last_sent")
                        : 0;
                  });
          if (changeNumber > machine.lastSent()) {
            machine.recordSent(changeNumber);
          }
          return changeNumber;
        });
  }

  @Override
  public Applied apply(Delivery delivery) {
    Applied applied =
        database.exclusively(session -> apply(session, context -> delivery, result -> {}));
    applied.tables().forEach(table -> appliedSinceTidy.addAndGet(table.rows()));
    return applied;
  }

  /**
   * Applies a delivery that is made inside the transaction, trying again if the application races.
   *
   * @param beforeCommit may fail, and so undo it
   */
  Applied apply(
      Session session,
      Function<ApplyContext, Delivery> deliveries,
      Consumer<Applied> beforeCommit) {
    Map<Integer, Set<UUID>> overstepping = new HashMap<>();
    for (int attempt = 1; ; attempt++) {
      Catalogue catalogue = fold(session);
      boolean careful = attempt > 1;
      try {
        return session.transaction(
            "begin",
            () -> {
              Applied applied = applyOnce(session, catalogue, deliveries, careful, overstepping);
              beforeCommit.accept(applied);
              return applied;
            });
      } catch (Races.Lost | ScopeGate.Overstepped | SqlFailure failure) {
        boolean mayPass =
            !(failure instanceof SqlFailure sql)
                || sql.isContention()
                || (!careful && sql.isAboutRows());
        if (!mayPass || attempt == APPLY_ATTEMPTS) {
          throw failure;
        }
      }
    }
  }

  @Override
  public Applied preview(Delivery delivery) {
    return database.exclusively(
        session -> {
          Catalogue catalogue = fold(session);
          ConflictRule rule = new ConflictRule(settings.gracePeriod());
          Tally tally = new Tally();
          for (Table shape : delivery.tables()) {
            PgTable table = catalogue.of(shape);
            RowReader reader = new RowReader(session, table, settings);
            Consumer<List<RowVersions>> count = rows -> preview(table, reader, rule, rows, tally);
            delivery.arrival().tombstones(shape, count);
            delivery.arrival().rows(shape, count);
          }
          tally.refuseMassDelete(session, delivery, machine.name(), false);
          return new Applied(tally.counts(), PgHeldRows.count(session), false, List.of());
        });
  }

  @Override
  public Applied rehearse(Delivery delivery) {
    try {
      return database.exclusively(
          session ->
              apply(
                  session,
                  context -> delivery,
                  applied -> {
                    throw new Rehearsed(applied);
                  }));
    } catch (Rehearsed undone) {
      return undone.applied;
    }
  }

  @Override
  public void noticeRestore(long lastSent) {
    database.exclusively(
        session ->
            inSnapshot(
                session,
                watch.current(session),
                catalogue -> {
                  folder.fold(session, catalogue, lastSent);
                  return true;
                }));
  }

  @Override
  public Comparison comparison(UUID peer, Function<Table, Set<String>> veiled) {
    return new PgComparison(database, this, folder, settings.gracePeriod(), peer, veiled);
  }

  @Override
  public Adoption adoption() {
    return new PgAdoption(database, this);
  }

  /** Brings the versions up to date, for a session that holds the exclusive lock. */
  Catalogue fold(Session session) {
    Catalogue catalogue = foldLog(session, watch.current(session));
    return OwnedRows.followDeletedParents(session, catalogue)
        ? foldLog(session, catalogue)
        : catalogue;
  }

  private Catalogue foldLog(Session session, Catalogue current) {
    if (!folder.hasWork(session, current)) {
      return current;
    }
    return inSnapshot(
        session,
        current,
        catalogue -> {
          folder.fold(session, catalogue);
          return catalogue;
        });
  }

  /** Runs work on versions and rows that agree, for a session that holds the exclusive lock. */
  <T> T onFoldedSnapshot(Session session, Function<Catalogue, T> work) {
    return inSnapshot(
        session,
        watch.current(session),
        catalogue -> {
          folder.fold(session, catalogue);
          return work.apply(catalogue);
        });
  }

  private <T> T inSnapshot(Session session, Catalogue catalogue, Function<Catalogue, T> work) {
    return Snapshot.run(
        session,
        catalogue.tables(),
        () -> {
          if (!watch.isCurrent(session)) {
            throw Problem.failed("A migration ran during the sync. Nothing was lost; sync again.");
          }
          return work.apply(catalogue);
        });
  }

  private Applied applyOnce(
      Session session,
      Catalogue catalogue,
      Function<ApplyContext, Delivery> deliveries,
      boolean careful,
      Map<Integer, Set<UUID>> overstepping) {
    Stamp stamp = folder.nextStamp(session);
    Resolver resolver =
        new Resolver(
            new ConflictRule(settings.gracePeriod()),
            machine.id(),
            stamp.writer(),
            stamp.changeNumber());
    ApplyContext context = new ApplyContext(session, catalogue, stamp, resolver, settings, careful);
    Delivery delivery = deliveries.apply(context);
    Apply apply =
        new Apply(
            context,
            delivery,
            sequences,
            new ScopeGate(context, view(delivery.from().id(), catalogue), overstepping));
    Applied applied =
        apply.run(
            () -> {
              if (!watch.isCurrent(session)) {
                throw new Races.Lost();
              }
            });

    String checkpoint = delivery.arrival().checkpoint();
    if (checkpoint != null) {
      PgLinks.saveReceived(session, delivery.from().id(), Texts.oneLine(checkpoint));
    }
    return applied;
  }

  private static void preview(
      PgTable table, RowReader reader, ConflictRule rule, List<RowVersions> rows, Tally tally) {
    Map<UUID, StoredRow> stored = reader.versions(rows.stream().map(RowVersions::id).toList());
    for (RowVersions row : rows) {
      Plan plan = new Plan(row.id(), row.set(), null);
      plan.stored = stored.get(row.id());
      if (Planner.bringsNews(plan)) {
        VersionSet merged = plan.storedSet().merge(row.set());
        plan.decide(table.table(), new Decision(merged, rule.winner(merged), List.of(), false));
        tally.count(table, plan);
        boolean contested =
            !row.set().hasRemoval()
                && !row.set().containsAll(merged)
                && !new RowVersions(row.id(), merged).isOnlyDeleted();
        tally.countConflicts(table, contested ? 1 : 0);
      }
    }
  }

  PeerView view(UUID peer, Catalogue catalogue) {
    return PeerView.of(peer, machine, settings.scopes(), catalogue);
  }

  /** A peer's view with its list of rows up to date, inside a snapshot that has been folded. */
  PeerView freshView(Session session, UUID peer, Catalogue catalogue) {
    PeerView view = view(peer, catalogue);
    ScopeMembers.refresh(session, view, () -> folder.nextStamp(session));
    return view;
  }

  /** The same, in a snapshot of its own if the peer's scope needs one. */
  PeerView freshView(Session session, UUID peer) {
    PeerView view = view(peer, fold(session));
    return view.scope().where().isEmpty()
        ? view
        : onFoldedSnapshot(session, catalogue -> freshView(session, peer, catalogue));
  }

  /** Rolls a rehearsal back, and carries its result out. */
  private static final class Rehearsed extends RuntimeException {
    private static final long serialVersionUID = 1L;
    private final transient Applied applied;

    Rehearsed(Applied applied) {
      this.applied = applied;
    }
  }
}
