package io.tandem.home;

import io.tandem.model.IdRanges;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The content of the {@link PeerBook} at one moment. Immutable.
 *
 * @param idRange this machine's; null until it is paired
 */
public record Roster(
    List<PeerEntry> peers,
    List<Invitation> invitations,
    @Nullable Integer idRange,
    List<Integer> knownIdRanges) {

  static final Roster EMPTY = new Roster(List.of(), List.of(), null, List.of());

  public Roster {
    peers = List.copyOf(peers);
    invitations = List.copyOf(invitations);
    knownIdRanges = knownIdRanges.stream().filter(Roster::isIdRange).distinct().sorted().toList();
  }

  public static boolean isIdRange(int number) {
    return number >= IdRanges.FIRST && number <= IdRanges.LAST;
  }

  public Optional<PeerEntry> peer(UUID id) {
    return peers.stream().filter(peer -> peer.id().equals(id)).findFirst();
  }

  /** Names that differ only in case count as the same. */
  public Optional<PeerEntry> peerNamed(String name) {
    return peers.stream().filter(peer -> peer.name().equalsIgnoreCase(name)).findFirst();
  }

  public Optional<PeerEntry> peerWithToken(String tokenId) {
    return peers.stream().filter(peer -> tokenId.equals(peer.tokenId())).findFirst();
  }

  public Optional<Invitation> invitation(String id) {
    return invitations.stream().filter(invitation -> invitation.id().equals(id)).findFirst();
  }

  /** Adds or replaces a peer. A revoked one of the same name stays, under a name of its own. */
  public Roster with(PeerEntry entry) {
    Map<UUID, PeerEntry> byId = new LinkedHashMap<>();
    for (PeerEntry peer : peers) {
      boolean givesWay = peer.revoked() && peer.name().equalsIgnoreCase(entry.name());
      // No peer can choose a name with a tilde, so this one is free.
      String retired = peer.name() + "~" + peer.id().toString().substring(0, 8);
      byId.put(peer.id(), givesWay ? peer.withName(retired) : peer);
    }
    byId.put(entry.id(), entry);
    return new Roster(List.copyOf(byId.values()), invitations, idRange, knownIdRanges);
  }

  public Roster with(Invitation invitation) {
    List<Invitation> all = new ArrayList<>(invitations);
    all.removeIf(other -> other.id().equals(invitation.id()));
    all.add(invitation);
    return new Roster(peers, all, idRange, knownIdRanges);
  }

  public Roster withoutInvitesExpiredAt(Instant time) {
    List<Invitation> kept = invitations.stream().filter(one -> !one.expiredAt(time)).toList();
    return new Roster(peers, kept, idRange, knownIdRanges);
  }

  public Roster withIdRange(int range) {
    return new Roster(peers, invitations, range, knownIdRanges).knowing(Set.of(range));
  }

  public Roster knowing(Collection<Integer> ranges) {
    List<Integer> all = Stream.concat(knownIdRanges.stream(), ranges.stream()).toList();
    return new Roster(peers, invitations, idRange, all);
  }

  public int drawFreeIdRange() {
    return IdRanges.drawFree(Set.copyOf(knownIdRanges), ThreadLocalRandom.current());
  }
}
