package io.tandem.model;

import java.util.Arrays;
import java.util.BitSet;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A row's values as the database prints them, in the order of {@link Table#columns}. A cell holds
 * text, is null, or is absent: the sender did not say. Immutable.
 */
public final class Cells {
  private final @Nullable String[] values;
  private final @Nullable BitSet absent;

  private Cells(@Nullable String[] values, @Nullable BitSet absent) {
    this.values = values;
    this.absent = absent == null || absent.isEmpty() ? null : absent;
  }

  /** Takes over the array, which the caller must not touch again. */
  public static Cells of(@Nullable String... values) {
    return new Cells(values, null);
  }

  /** Takes over both arguments, which the caller must not touch again. */
  public static Cells of(@Nullable String[] values, @Nullable BitSet absent) {
    return new Cells(values, absent);
  }

  public int size() {
    return values.length;
  }

  public @Nullable String get(int column) {
    return values[column];
  }

  public boolean isAbsent(int column) {
    return absent != null && absent.get(column);
  }

  public boolean isComplete() {
    return absent == null;
  }

  public Cells with(int column, @Nullable String value) {
    return changed(column, value, false);
  }

  public Cells without(int column) {
    return changed(column, null, true);
  }

  /** These cells, with each absent one taken from {@code other}. */
  public Cells filledFrom(Cells other) {
    Cells filled = this;
    for (int column = 0; absent != null && column < values.length; column++) {
      if (isAbsent(column) && !other.isAbsent(column)) {
        filled = filled.with(column, other.get(column));
      }
    }
    return filled;
  }

  /** Roughly how much memory the values take, in characters. */
  public long weight() {
    long weight = 0;
    for (String value : values) {
      weight += value == null ? 4 : 32 + value.length();
    }
    return weight;
  }

  private Cells changed(int column, @Nullable String value, boolean isAbsent) {
    @Nullable String[] copy = values.clone();
    copy[column] = value;
    BitSet marks = absent == null ? new BitSet() : (BitSet) absent.clone();
    marks.set(column, isAbsent);
    return new Cells(copy, marks);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Cells cells
        && Arrays.equals(values, cells.values)
        && Objects.equals(absent, cells.absent);
  }

  @Override
  public int hashCode() {
    return Arrays.hashCode(values);
  }

  /** Leaves out the values, so that they cannot reach a log. */
  @Override
  public String toString() {
    return "Cells[" + values.length + "]";
  }
}
