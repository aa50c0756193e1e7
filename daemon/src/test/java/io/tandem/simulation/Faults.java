package io.tandem.simulation;

import java.util.Locale;

/** What goes wrong in one sync. Each fault strikes at the n-th chance that it gets. */
final class Faults {
  enum Kind {
    LOST_REQUEST(6),
    CUT_REQUEST(1),
    REPEATED_REQUEST(6),
    LOST_ANSWER(6),
    CUT_ANSWER(1),
    CRASH_BETWEEN_MESSAGES(6),
    CRASH_IN_APPLY(20),
    CRASH_AFTER_COMMIT(3);

    /** About how many chances a sync gives. */
    private final int chances;

    Kind(int chances) {
      this.chances = chances;
    }
  }

  private final Dice dice;
  private final Trace trace;
  private Kind planned;
  private int chancesToPass;
  private boolean hasStruck;
  private int racesLeft;

  Faults(Dice dice, Trace trace) {
    this.dice = dice;
    this.trace = trace;
  }

  void planNone() {
    planned = null;
    hasStruck = false;
    racesLeft = 0;
  }

  void plan() {
    planNone();
    racesLeft = dice.chance(50) ? 1 + dice.below(3) : 0;
    if (dice.chance(35)) {
      // Crashes come last in the list, and are rarer because a new store is slow to open.
      planned = Kind.values()[dice.below(dice.chance(50) ? Kind.values().length : 5)];
      chancesToPass = dice.below(planned.chances);
    }
  }

  boolean strikes(Kind kind, Object where) {
    if (kind != planned || chancesToPass-- != 0) {
      return false;
    }
    hasStruck = true;
    trace.detail("%s at %s", kind, where);
    trace.count(kind.name().toLowerCase(Locale.ROOT).replace('_', ' '));
    return true;
  }

  /** Whether the application writes at this point of an export or an apply. */
  boolean races() {
    return racesLeft > 0 && dice.chance(12) && racesLeft-- > 0;
  }

  boolean hasStruck() {
    return hasStruck;
  }
}
