package io.tandem.store;

import io.tandem.model.Peer;
import io.tandem.model.Table;
import java.util.List;

/**
 * What to store, and on what terms.
 *
 * @param tables the tables that flow with this peer
 * @param syncId the entry of the sync log that new conflicts belong to
 */
public record Delivery(
    Peer from, Way way, List<Table> tables, Arrival arrival, long syncId, boolean allowDeletes) {

  /** How the rows came. */
  public enum Way {
    VERSIONED,
    /** Sent by a peer of protocol 1.0; one invalid row then refuses them all. */
    BASE_PUSH,
    /** Fetched from such a peer. */
    BASE_PULL
  }
}
