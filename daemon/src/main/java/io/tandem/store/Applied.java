package io.tandem.store;

import java.util.List;

/**
 * What storing a delivery did, or would do.
 *
 * @param held how many rows are held on this machine afterwards
 * @param hasCorrections whether it made versions that the sender should hear of at once
 */
public record Applied(List<Counts> tables, long held, boolean hasCorrections) {
  /**
   * The rows of one table that brought something new.
   *
   * @param latest the time of the newest, in microseconds
   */
  public record Counts(String table, long rows, long deleted, long conflicts, long latest) {}
}
