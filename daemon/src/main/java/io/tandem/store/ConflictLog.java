package io.tandem.store;

import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** Conflicts that were resolved, each with both versions in full. */
public interface ConflictLog {
  enum Resolution {
    LOCAL_WINS,
    REMOTE_WINS
  }

  /**
   * One conflict. A snapshot maps each column to its text, and is null for a deleted row.
   *
   * @param reason why the winner won, as a phrase such as "it was written last"
   * @param localMachine the id of the machine that wrote the local version, where known
   * @param changedSince whether the row was written again after the conflict
   */
  record Entry(
      long id,
      String entityType,
      UUID entityUuid,
      Resolution resolution,
      String reason,
      Instant loggedAt,
      Instant localUpdatedAt,
      Instant remoteUpdatedAt,
      @Nullable UUID localMachine,
      @Nullable UUID remoteMachine,
      @Nullable Map<String, @Nullable String> localSnapshot,
      @Nullable Map<String, @Nullable String> remoteSnapshot,
      boolean changedSince,
      @Nullable Instant restoredAt,
      @Nullable Instant dismissedAt) {}

  /**
   * Entries with an id below {@code before}, newest first; fewer than asked when they are large.
   */
  Page<Entry> list(boolean withDismissed, @Nullable Long before, int limit);

  /** How many have not been dismissed. */
  long open();

  /** Fails with a {@code NOT_FOUND} problem for an unknown id, as do the methods below. */
  Entry get(long id);

  /**
   * Makes the losing version a new edit, and dismisses the conflict.
   *
   * @param columns the columns to take from the loser; empty for the whole row
   */
  void restore(long id, Set<String> columns);

  void dismiss(List<Long> ids);

  /** Returns how many were dismissed. */
  long dismissAll();
}
