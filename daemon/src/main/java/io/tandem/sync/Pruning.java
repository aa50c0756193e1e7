package io.tandem.sync;

import java.time.Duration;
import java.time.Instant;

/** Drops old entries of the sync log. It grows only by syncs, so this needs no timer. */
final class Pruning {
  private static final Duration AT_MOST_EVERY = Duration.ofDays(1);

  private final Local local;
  private final Duration retention;
  private Instant last = Instant.EPOCH;

  Pruning(Local local, Duration retention) {
    this.local = local;
    this.retention = retention;
  }

  synchronized void runIfDue() {
    Instant now = local.clock.instant();
    Instant next = Appointment.earlier(last.plus(AT_MOST_EVERY), last.plus(retention));
    if (!retention.isZero() && !next.isAfter(now) && now.minus(retention).isAfter(Instant.EPOCH)) {
      local.store.syncLog().prune(now.minus(retention));
      last = now;
    }
  }
}
