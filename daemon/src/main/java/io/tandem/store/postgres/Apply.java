package io.tandem.store.postgres;

import static java.util.Objects.requireNonNull;

import io.tandem.model.Conflict;
import io.tandem.model.RowVersions;
import io.tandem.model.VersionSet;
import io.tandem.store.Applied;
import io.tandem.store.Delivery;
import io.tandem.store.postgres.ConflictRows.Found;
import io.tandem.store.postgres.Pending.Outcome;
import io.tandem.store.postgres.Plan.Write;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/**
 * Stores one delivery, inside one transaction. Most rows go straight in, a chunk at a time.
 * Deletes, and chunks that a constraint refuses, wait for the {@link Solver}; what it cannot place
 * is held.
 */
final class Apply {
  private static final Logger LOG = System.getLogger(Apply.class.getName());

  private static final int MANY_ROWS = 1000;

  private final ApplyContext context;
  private final Session session;
  private final Delivery delivery;
  private final Sequences sequences;
  private final List<PgTable> tables;
  private final Pending pending;
  private final HeldTable held;
  private final Hooks hooks;
  private final Races races;
  private final Tally tally = new Tally();
  private final Map<Integer, String> unwritable = new HashMap<>();
  private final Map<UUID, UUID> parentWinners = new HashMap<>();
  private final Map<Integer, Boolean> wasEmpty = new HashMap<>();
  private final BaseOutcomes outcomes;
  private boolean hasCorrections;

  Apply(ApplyContext context, Delivery delivery, Sequences sequences) {
    this.context = context;
    this.session = context.session();
    this.delivery = delivery;
    this.sequences = sequences;
    this.pending = new Pending(session);
    this.held = new HeldTable(session, context.stamp());
    this.hooks = new Hooks(session);
    this.races = new Races(context);
    this.outcomes = new BaseOutcomes(session, delivery);
    Set<Integer> flowing = new HashSet<>();
    delivery.tables().forEach(table -> flowing.add(context.catalogue().of(table).id()));
    this.tables =
        context.catalogue().tables().stream()
            .filter(table -> flowing.contains(table.id()))
            .toList();
  }

  /** Locks the tables that will be written, so that no migration changes them meanwhile. */
  void lockTables(Runnable whenLocked) {
    List<PgTable> written =
        tables.stream()
            .filter(table -> delivery.arrival().hasRows(table.table()) || held.has(table))
            .toList();
    // Waits end before PostgreSQL looks for a deadlock, so the application is never its victim.
    session.script("set constraints all immediate; set local lock_timeout = '1200ms'");
    for (PgTable table : written) {
      String mode = table.relation().hooks().isEmpty() ? "row exclusive" : "share row exclusive";
      claim(
          table,
          () ->
              session.script(
                  "lock table %s in %s mode; set local lock_timeout = '25ms'"
                      .formatted(table.relation().rows(), mode)));
    }
    whenLocked.run();
    for (PgTable table : written) {
      if (!table.relation().hooks().isEmpty() && !unwritable.containsKey(table.id())) {
        claim(table, () -> hooks.silence(table.relation()));
      }
    }
  }

  Applied run(String machineName) {
    Solver solver = new Solver(context, pending, delivery.syncId());
    tables.forEach(
        table -> delivery.arrival().tombstones(table.table(), rows -> take(table, rows)));
    if (pending.exists()) {
      solver.deleteEarly();
      tables.forEach(table -> settle(table, "done"));
      session.update("delete from " + Pending.TABLE + " where done");
      tables.stream().filter(pending::hasMoves).forEach(this::prepareMoves);
    }

    for (PgTable table : tables) {
      delivery.arrival().rows(table.table(), rows -> take(table, rows));
      held.retry(table, plans -> plan(table, plans));
    }

    if (pending.exists()) {
      tables.forEach(this::findLateParents);
      solver.solve();
      races.checkRefusedInserts();
      solver.undoDeletesOfParents(tables.stream().map(PgTable::id).collect(Collectors.toSet()));
      tables.forEach(table -> settle(table, "true"));
    }

    tables.forEach(
        table -> delivery.arrival().conflicts(table.table(), sent -> logFromPeer(table, sent)));
    tally.refuseMassDelete(session, delivery, machineName, true);
    races.check();
    hasCorrections |= races.dropOwnEntries();
    hooks.restore();
    return new Applied(tally.counts(), PgHeldRows.count(session), hasCorrections, outcomes.all());
  }

  private Planner planner(PgTable table) {
    return new Planner(context, table, parentWinners, delivery.way() == Delivery.Way.BASE_PULL);
  }

  private void claim(PgTable table, Runnable step) {
    if (!context.careful()) {
      step.run();
      return;
    }
    SqlFailure failure = session.attempt(step);
    if (failure != null) {
      unwritable.put(table.id(), Reasons.of(failure));
    }
  }

  private void take(PgTable table, List<RowVersions> rows) {
    UUID sender = delivery.from().id();
    plan(
        table,
        held.absorb(
            table, rows.stream().map(row -> new Plan(row.id(), row.set(), sender)).toList()));
  }

  private void plan(PgTable table, List<Plan> plans) {
    Planner planner = planner(table);
    if (!isFirstCopy(table, plans.size())) {
      planner.load(plans);
    }
    Map<Boolean, List<Plan>> byNews =
        plans.stream().collect(Collectors.partitioningBy(Planner::bringsNews));
    held.release(table, requireNonNull(byNews.get(false)));
    List<Plan> news = requireNonNull(byNews.get(true));

    if (unwritable.containsKey(table.id())) {
      news.forEach(plan -> plan.obstacle = unwritable.get(table.id()));
    } else if (context.careful() && !news.isEmpty()) {
      races.lockAndFold(table, news);
      planner.load(news);
    }
    planner.decide(news, decided -> write(table, decided));
  }

  /** A table that had no versions has none to look up. Finding that out pays only for many rows. */
  private boolean isFirstCopy(PgTable table, int rows) {
    return wasEmpty.computeIfAbsent(
        table.id(),
        id ->
            rows >= MANY_ROWS
                && !context.careful()
                && delivery.way() == Delivery.Way.VERSIONED
                && !held.has(table)
                && !session.exists("select from tandem.row_version where table_id = " + id));
  }

  private void write(PgTable table, List<Plan> plans) {
    List<Plan> withCells = plans.stream().filter(Plan::writesCells).toList();
    if (!withCells.isEmpty()) {
      if (pending.hasMoves(table)) {
        Moves.pair(session, table, withCells);
      }
      Localizer localizer = new Localizer(context, table, pending, sequences);
      reportRenumbered(table, localizer.assignIds(withCells));
      var unusedOrphans = localizer.localize(withCells);
    }

    Predicate<Plan> isDirect = plan -> plan.local != null && plan.movedFrom == null;
    boolean written =
        new DirectWriter(context, table).tryWrite(withCells.stream().filter(isDirect).toList());
    Map<Boolean, List<Plan>> byDone =
        plans.stream()
            .collect(
                Collectors.partitioningBy(
                    plan ->
                        plan.obstacle == null
                            && (plan.write == Write.NONE || (written && isDirect.test(plan)))));
    record(table, requireNonNull(byDone.get(true)));
    pending.add(table, requireNonNull(byDone.get(false)));
  }

  private void prepareMoves(PgTable table) {
    Moves.followChains(context, table);
    hooks.silenceCascades(context.catalogue(), table.relation(), new HashSet<>());
  }

  /** By now every arriving row has its id, so a parent that is still unknown is missing. */
  private void findLateParents(PgTable table) {
    pending.each(
        table,
        planner(table),
        "cells is null and op in ('I', 'U') and not hopeless",
        chunk -> {
          List<Plan> plans = chunk.stream().map(Outcome::plan).toList();
          pending.relocalized(
              table, plans, new Localizer(context, table, pending, sequences).localize(plans));
        });
  }

  private void settle(PgTable table, String condition) {
    Planner planner = planner(table);
    pending.each(
        table,
        planner,
        condition,
        chunk -> {
          record(table, chunk.stream().filter(Outcome::done).map(Outcome::plan).toList());
          planner.withContent(
              chunk.stream().filter(Outcome::undone).map(Outcome::plan).toList(),
              kept -> undoDeletes(table, kept));

          chunk.stream()
              .filter(Outcome::invalid)
              .forEach(
                  row -> outcomes.refuseIfPushed(table, row.plan(), requireNonNull(row.reason())));
          Map<Plan, String> reasons = new LinkedHashMap<>();
          chunk.stream()
              .filter(outcome -> !outcome.done() && !outcome.undone())
              .forEach(outcome -> reasons.put(outcome.plan(), requireNonNull(outcome.reason())));
          hold(table, List.copyOf(reasons.keySet()), plan -> requireNonNull(reasons.get(plan)));
        });
  }

  private void undoDeletes(PgTable table, List<Plan> plans) {
    List<Plan> kept = new ArrayList<>();
    List<Plan> tooLarge = new ArrayList<>();
    for (Plan plan : plans) {
      StoredRow stored = requireNonNull(plan.stored);
      (stored.winner().cells() == null ? tooLarge : kept).add(plan);
      VersionSet merged = stored.set().merge(plan.arriving);
      plan.decide(
          table.table(),
          context.resolver().undoDelete(table.table(), plan.id, merged, stored.winner()));
    }
    record(table, kept);
    hold(table, tooLarge, plan -> Reasons.unreadable(false, context.settings().maxRowBytes()));
  }

  private void hold(PgTable table, List<Plan> plans, Function<Plan, String> reason) {
    long fresh = plans.stream().filter(plan -> !plan.wasHeld).count();
    if (fresh > 0) {
      LOG.log(
          Level.WARNING,
          "{0} rows of \"{1}\" are held, such as {2}; tandem held says why.",
          fresh,
          table.name(),
          plans.get(0).id);
    }
    plans.forEach(plan -> outcomes.held(table, plan, reason.apply(plan)));
    held.hold(table, plans, reason);
  }

  private void record(PgTable table, List<Plan> plans) {
    List<Found> conflicts = new ArrayList<>();
    boolean isFollowed =
        tables.stream()
            .map(PgTable::table)
            .anyMatch(
                child -> child.parentTable() == table.id() && child.settings().parent().follows());
    for (Plan plan : plans) {
      UUID author = plan.decision().winner().author();
      if (isFollowed && author != null && !plan.decision().conflicts().isEmpty()) {
        parentWinners.put(plan.id, author);
      }
      hasCorrections |= plan.decision().isCorrection();
      for (Conflict conflict : plan.decision().conflicts()) {
        conflicts.add(new Found(conflict, !plan.storedSet().contains(conflict.loser())));
      }
    }
    List<Plan> changed =
        plans.stream()
            .filter(plan -> !plan.storedSet().containsAll(plan.decision().set()))
            .toList();
    changed.forEach(plan -> tally.count(table, plan));
    VersionWriter.write(context, table, changed);
    outcomes.decided(table, plans);
    held.release(table, plans);
    tally.countConflicts(
        table,
        ConflictRows.log(
            session, table.table(), conflicts, context.stamp(), delivery.syncId(), null));
  }

  private void logFromPeer(PgTable table, List<Conflict> sent) {
    tally.countConflicts(
        table,
        ConflictRows.logFromPeer(
            session,
            table.table(),
            sent,
            context.stamp(),
            delivery.syncId(),
            delivery.from().id()));
  }

  private static void reportRenumbered(PgTable table, int rows) {
    if (rows > 0) {
      LOG.log(
          Level.INFO,
          "{0} arriving rows of \"{1}\" get another id here, because theirs is taken.",
          rows,
          table.name());
    }
  }
}
