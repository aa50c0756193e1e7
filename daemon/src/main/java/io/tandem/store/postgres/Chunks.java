package io.tandem.store.postgres;

/** How much the store holds in memory at once. */
final class Chunks {
  static final int MOST_ROWS = 5000;
  static final long MOST_WEIGHT = 4L << 20;

  private Chunks() {}

  /**
   * Cuts an ordered query down to the leading rows that fit in memory, and at least one. The query
   * has the columns {@code place}, by which it is ordered, and {@code size}.
   */
  static String leading(String orderedSelect, int mostRows) {
    return """
        select * from (
          select *, sum(size) over (order by place rows unbounded preceding) - size as size_before
          from (%s limit %d) ordered) counted
        where size_before < %d order by place
        """
        .formatted(orderedSelect, mostRows, MOST_WEIGHT);
  }
}
