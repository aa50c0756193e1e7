package io.tandem.protocol;

import static java.util.Objects.requireNonNull;

import io.tandem.json.Json;
import io.tandem.model.Digest;
import io.tandem.model.TableState;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * The tables that a machine is ready to sync with one peer.
 *
 * @param withheld its other tables, by a digest of their name, so that the name stays private
 * @param sends whether it gives this peer rows
 * @param accepts whether it takes rows from this peer
 */
public record Offer(
    List<OfferedTable> tables,
    Map<String, TableState.State> withheld,
    long maxRowBytes,
    boolean sends,
    boolean accepts) {

  /**
   * One table.
   *
   * @param columns each column's type, by name
   * @param rules the settings that decide a winner or an identity
   */
  public record OfferedTable(
      String name, long epoch, SortedMap<String, String> columns, SortedMap<String, String> rules) {
    public OfferedTable {
      requireNonNull(name);
      columns = new TreeMap<>(Map.copyOf(columns));
      rules = new TreeMap<>(Map.copyOf(rules));
    }
  }

  public Offer {
    tables = List.copyOf(tables);
    withheld = new TreeMap<>(Map.copyOf(withheld));
  }

  public String digest() {
    return Digest.hex(Json.write(this));
  }
}
