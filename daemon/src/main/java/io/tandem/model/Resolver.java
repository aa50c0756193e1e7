package io.tandem.model;

import java.util.List;
import java.util.UUID;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Decides what becomes of a row. A choice that rests on more than the set of versions is recorded
 * as a new version, since another machine could not arrive at it alone.
 *
 * @param writer this database's writer id, for such versions
 * @param now microseconds since 1970
 */
public record Resolver(ConflictRule rule, UUID machine, long writer, long now) {

  /**
   * Merges arriving versions into the stored ones. All that survive must have their cells.
   *
   * @param sender the machine that they came from, where there is just one
   */
  public Decision decide(
      Table table, UUID row, VersionSet stored, VersionSet arriving, @Nullable UUID sender) {
    VersionSet merged = stored.merge(arriving);
    if (merged.size() == 1) {
      return new Decision(merged, merged.versions().get(0), List.of(), false);
    }

    // Rows from before Tandem have no author, which the rule needs to break a tie between them.
    if (differInUnauthoredRows(table, merged)) {
      VersionSet credited = merged.map(v -> credit(v, stored.contains(v) ? machine : sender));
      Version winner = rule.winner(credited);
      return overrule(table, row, credited, winner, loser -> rule.reason(winner, loser));
    }

    Version winner = rule.winner(merged);
    List<Conflict> conflicts = conflicts(table, row, merged, winner, v -> rule.reason(winner, v));
    return new Decision(merged, winner, conflicts, false);
  }

  /** Keeps a stored row against the delete that beat it, because other rows still point to it. */
  public Decision undoDelete(Table table, UUID row, VersionSet merged, Version stored) {
    Version kept = credit(stored, machine);
    return overrule(table, row, merged, kept, loser -> "a peer had given the row a new child");
  }

  /** A new edit by this machine that replaces the whole set. */
  public Version edit(VersionSet replaced, Liveness liveness, @Nullable Cells cells) {
    return restate(
        replaced, new Version(writer, 0, VersionVector.EMPTY, machine, now, liveness, null, cells));
  }

  private Decision overrule(
      Table table, UUID row, VersionSet set, Version chosen, Function<Version, String> reason) {
    Version winner = restate(set, chosen);
    return new Decision(
        VersionSet.of(winner), winner, conflicts(table, row, set, winner, reason), true);
  }

  private Version restate(VersionSet replaced, Version content) {
    VersionVector seen = replaced.everythingSeen();
    long counter = Math.max(now, seen.counterOf(writer) + 1);
    return new Version(
        writer,
        counter,
        seen,
        content.author(),
        content.time(),
        content.liveness(),
        null,
        content.cells());
  }

  private static List<Conflict> conflicts(
      Table table, UUID row, VersionSet set, Version winner, Function<Version, String> reason) {
    return set.versions().stream()
        .filter(version -> !table.sameContent(version, winner))
        .map(loser -> Conflict.of(row, winner, loser, reason.apply(loser)))
        .toList();
  }

  private static boolean differInUnauthoredRows(Table table, VersionSet set) {
    List<Version> unauthored = set.versions().stream().filter(v -> v.author() == null).toList();
    return unauthored.stream().anyMatch(v -> !table.sameContent(v, unauthored.get(0)));
  }

  private static Version credit(Version v, @Nullable UUID author) {
    return v.author() != null
        ? v
        : new Version(
            v.writer(),
            v.counter(),
            v.seen(),
            author,
            v.time(),
            v.liveness(),
            v.movedTo(),
            v.cells());
  }
}
