package io.tandem.sync;

import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * Rings at a time of day. Timers stand still while a laptop sleeps, and Java has no event for its
 * waking, so a long wait is cut into naps; after each, the clock is read and nothing else is done.
 */
final class Alarm {
  /** The one timer. Its tasks must not block. */
  interface Timer {
    /** Replaces whatever was set before. */
    void set(Duration delay, Runnable task);

    void cancel();
  }

  private static final Duration LONGEST_NAP = Duration.ofSeconds(30);
  private static final Duration CLOCK_JUMP = Duration.ofSeconds(30);

  private final Clock clock;
  private final Timer timer;
  private final Runnable onDue;
  private final Runnable onWake;
  private @Nullable Instant ringsAt;
  private Instant napStarted = Instant.EPOCH;
  private Instant napEnds = Instant.EPOCH;

  /** Neither callback may block. A clock that was set, either way, counts as a wake. */
  Alarm(Clock clock, Timer timer, Runnable onDue, Runnable onWake) {
    this.clock = clock;
    this.timer = timer;
    this.onDue = onDue;
    this.onWake = onWake;
  }

  synchronized void set(@Nullable Instant time) {
    Instant now = clock.instant();
    boolean woke = hasJumped(now);
    ringsAt = time;
    if (time == null) {
      timer.cancel();
      return;
    }
    napStarted = now;
    napEnds = time.isBefore(now) ? now : Appointment.earlier(time, now.plus(LONGEST_NAP));
    timer.set(Duration.between(now, napEnds), this::look);
    if (woke) {
      onWake.run();
    }
  }

  private synchronized void look() {
    Instant now = clock.instant();
    if (ringsAt != null && now.isBefore(ringsAt)) {
      set(ringsAt);
    } else if (ringsAt != null) {
      Runnable ring = hasJumped(now) ? onWake : onDue;
      ringsAt = null;
      ring.run();
    }
  }

  private boolean hasJumped(Instant now) {
    return ringsAt != null
        && (now.isAfter(napEnds.plus(CLOCK_JUMP)) || now.isBefore(napStarted.minus(CLOCK_JUMP)));
  }
}
