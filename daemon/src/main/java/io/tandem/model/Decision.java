package io.tandem.model;

import java.util.List;

/**
 * What a row becomes when arriving versions meet the stored ones.
 *
 * @param isCorrection whether the winner is a new version that the sender has yet to hear of
 */
public record Decision(
    VersionSet set, Version winner, List<Conflict> conflicts, boolean isCorrection) {
  /** Whether the winner was put together here from the columns of several versions. */
  public boolean isMerge() {
    Detail detail = winner.detail();
    return isCorrection && detail != null && !detail.columns().isEmpty();
  }
}
