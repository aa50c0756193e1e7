package io.tandem.model;

import java.util.Comparator;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * One write to one row. The writer and counter name it; they stand apart from what it saw, so that
 * a restored database does not claim to have seen the edits that it lost.
 *
 * @param writer a negative number that stands for one database between two restores
 * @param counter rises with each of that writer's edits of the row
 * @param author the machine that wrote it; null for a row that was there before Tandem
 * @param time microseconds since 1970, by which the last write is told
 * @param movedTo for a delete that was really a change of key, the row's new identity
 * @param cells the content; null for a delete, and where it has not been read
 */
public record Version(
    long writer,
    long counter,
    VersionVector seen,
    @Nullable UUID author,
    long time,
    Liveness liveness,
    @Nullable UUID movedTo,
    @Nullable Cells cells) {

  /** The writer of a version from protocol 1.0, which has a time but no vector. */
  public static final long UNTRACKED = Long.MIN_VALUE;

  /** Orders versions by name alone, the same on every machine. */
  public static final Comparator<Version> BY_NAME =
      Comparator.comparingLong(Version::counter).thenComparingLong(Version::writer);

  public boolean isSameWrite(Version other) {
    return writer == other.writer && counter == other.counter;
  }

  /** Whether this write was made after seeing the other. */
  public boolean replaces(Version other) {
    return seen.counterOf(other.writer) >= other.counter && !isSameWrite(other);
  }

  public boolean isUntracked() {
    return writer == UNTRACKED;
  }

  public boolean isStored() {
    return liveness != Liveness.DELETED;
  }

  public Version withCells(@Nullable Cells content) {
    return new Version(writer, counter, seen, author, time, liveness, movedTo, content);
  }

  /** Roughly how much memory this takes, in bytes. */
  public long weight() {
    return 200 + (cells == null ? 0 : cells.weight());
  }
}
