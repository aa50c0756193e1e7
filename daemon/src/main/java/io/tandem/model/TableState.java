package io.tandem.model;

import org.jspecify.annotations.Nullable;

/**
 * Whether a table syncs.
 *
 * @param reason why it does not, with the fix
 */
public record TableState(String name, State state, @Nullable String reason) {
  public enum State {
    SYNCING,
    /** It differs between this machine and a peer, and resumes when it no longer does. */
    PAUSED,
    /** Tandem cannot sync it as it is. */
    SKIPPED,
    /** The owner left it out. */
    EXCLUDED
  }
}
