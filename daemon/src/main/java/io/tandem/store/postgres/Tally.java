package io.tandem.store.postgres;

import io.tandem.model.Problem;
import io.tandem.model.Version;
import io.tandem.store.Applied.Counts;
import io.tandem.store.Delivery;
import io.tandem.store.Replica;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.function.IntSupplier;

/** Counts what an apply does to each table, and stops a mass delete. */
final class Tally {
  private static final class OfTable {
    long rows;
    long inserted;
    long deleted;
    long moved;
    long removed;
    long conflicts;
    long latest;
  }

  private final IdentityHashMap<PgTable, OfTable> tables = new IdentityHashMap<>();
  private final List<Runnable> lateCounts = new ArrayList<>();

  void count(PgTable table, Plan plan) {
    OfTable counts = of(table);
    Version winner = plan.decision().winner();
    counts.rows++;
    counts.inserted += plan.write == Plan.Write.INSERT ? 1 : 0;
    counts.deleted += plan.write == Plan.Write.DELETE ? 1 : 0;
    counts.moved += plan.write == Plan.Write.DELETE && winner.movedTo() != null ? 1 : 0;
    counts.removed += plan.write == Plan.Write.DELETE && winner.isRemoval() ? 1 : 0;
    counts.latest = Math.max(counts.latest, winner.time());
  }

  void countConflicts(PgTable table, long conflicts) {
    of(table).conflicts += conflicts;
  }

  void countConflictsLater(PgTable table, IntSupplier conflicts) {
    lateCounts.add(() -> countConflicts(table, conflicts.getAsInt()));
  }

  List<Counts> counts() {
    lateCounts.forEach(Runnable::run);
    lateCounts.clear();
    return tables.entrySet().stream()
        .filter(entry -> entry.getValue().rows + entry.getValue().conflicts > 0)
        .map(entry -> counts(entry.getKey(), entry.getValue()))
        .sorted(Comparator.comparing(Counts::table))
        .toList();
  }

  /**
   * Fails if more than 1,000 rows and more than half of some table go.
   *
   * @param applied whether the tables have been changed already
   */
  void refuseMassDelete(Session session, Delivery delivery, String machine, boolean applied) {
    tables.forEach(
        (table, counts) -> {
          long gone = counts.deleted - counts.removed - Math.min(counts.moved, counts.inserted);
          if (gone <= Replica.MASS_DELETE || delivery.allowDeletes()) {
            return;
          }
          long now = session.number("select count(*) from " + table.relation().rows());
          long before = applied ? now + counts.deleted - counts.inserted : now;
          if (gone * 2 > before) {
            throw new Problem(
                Problem.Kind.DECISION,
                ("This sync would delete %,d of the %,d rows of \"%s\" on %s, so nothing was applied."
                        + " If %s meant to delete them, run: tandem sync --allow-deletes")
                    .formatted(gone, before, table.name(), machine, delivery.from().name()));
          }
        });
  }

  private static Counts counts(PgTable table, OfTable of) {
    return new Counts(table.name(), of.rows, of.deleted, of.conflicts, of.latest);
  }

  private OfTable of(PgTable table) {
    return tables.computeIfAbsent(table, ignored -> new OfTable());
  }
}
