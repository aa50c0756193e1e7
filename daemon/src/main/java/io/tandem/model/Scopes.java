package io.tandem.model;

import java.util.Map;
import java.util.Optional;

/** The scope of each peer, by name. Once there is any, a peer without one gets nothing. */
public record Scopes(Map<String, Scope> byPeer) {
  public static final Scopes NONE = new Scopes(Map.of());

  private static final String OTHERS = "*";

  public Optional<Scope> find(String peer) {
    return byPeer.isEmpty()
        ? Optional.of(Scope.EVERYTHING)
        : Optional.ofNullable(byPeer.getOrDefault(peer, byPeer.get(OTHERS)));
  }

  public Scope of(String peer) {
    return find(peer).orElse(Scope.NOTHING);
  }
}
