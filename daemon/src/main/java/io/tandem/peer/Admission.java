package io.tandem.peer;

import static java.util.Objects.requireNonNull;

import io.tandem.home.HomeMachine;
import io.tandem.home.Invitation;
import io.tandem.home.PeerEntry;
import io.tandem.home.Roster;
import io.tandem.model.IdRanges;
import io.tandem.model.Problem;
import java.net.URI;
import java.time.Instant;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** The inviter's rules: who may become a peer, under which name and with which id range. */
final class Admission {
  private final HomeMachine machine;

  Admission(HomeMachine machine) {
    this.machine = machine;
  }

  /** The name that the caller would get. Refuses a caller that could not pair. */
  String nameFor(Roster roster, String invitationId, Hello hello) {
    Invitation invitation = roster.invitation(invitationId).orElseThrow(Admission::usedUp);
    if (invitation.usedBy() != null) {
      return retrying(roster, invitation, hello).orElseThrow(Admission::usedUp).name();
    }
    if (hello.id().equals(machine.id())) {
      throw refused(
          "Both machines have the same peer id. If one home folder is a copy of the other, delete identity.json and peers.json in the copy.");
    }
    if (roster.peer(hello.id()).filter(peer -> !peer.revoked()).isPresent()) {
      throw refused(
          "A machine with this peer id is already paired there. To pair it anew, run \"tandem peers revoke\" on the other machine first.");
    }
    String name = invitation.name() != null ? invitation.name() : hello.name();
    if (name == null) {
      return nameForNameless(roster, hello);
    }
    if (name.equalsIgnoreCase(machine.name())) {
      throw refused(
          "The name \"%s\" is taken: the other machine has it too. Set another \"name\" in tandem.yaml on one of them, restart it, and join again."
              .formatted(name));
    }
    if (isTaken(roster, name) || (invitation.name() == null && isPromised(roster, name))) {
      throw refused(
          "The name \"%s\" is taken on the other machine. Run \"tandem invite --name NAME\" there with another, or revoke the peer that has it."
              .formatted(name));
    }
    return name;
  }

  /** The roster with the caller as a peer that calls with the given token. */
  Roster admit(Roster roster, String invitationId, Hello hello, String tokenId, Instant now) {
    String name = nameFor(roster, invitationId, hello);
    Invitation invitation = roster.invitation(invitationId).orElseThrow();
    Roster next = roster;
    Integer range = null;
    if (!hello.speaksOnlyBase()) {
      next = withOwnRange(roster.knowing(hello.knownIdRanges()));
      range = rangeFor(next, invitation, hello);
      next = next.knowing(Set.of(range));
    }
    String proofDigest = hello.proof() == null ? null : Tokens.digest(hello.proof());
    return next.with(invitation.asUsed(hello.id(), proofDigest))
        .with(
            new PeerEntry(
                hello.id(),
                name,
                invitation.readOnly(),
                tokenId,
                invitationId,
                hello.contact(),
                range,
                hello.apiVersion(),
                now.toEpochMilli()));
  }

  boolean isTaken(Roster roster, String name) {
    return name.equalsIgnoreCase(machine.name())
        || roster.peerNamed(name).filter(peer -> !peer.revoked()).isPresent();
  }

  // A name decides what a peer may have, so one kept for an open invite is not up for choosing.
  private boolean isPromised(Roster roster, String name) {
    Instant now = machine.clock().instant();
    return roster.invitations().stream()
        .filter(invitation -> invitation.usedBy() == null && !invitation.expiredAt(now))
        .anyMatch(invitation -> name.equalsIgnoreCase(invitation.name()));
  }

  // Peer ids are no secret, so the id alone does not show that this is the same machine.
  private static Optional<PeerEntry> retrying(Roster roster, Invitation invitation, Hello hello) {
    boolean same =
        hello.id().equals(invitation.usedBy())
            && hello.proof() != null
            && Tokens.digest(hello.proof()).equals(invitation.proofDigest());
    return roster
        .peer(hello.id())
        .filter(peer -> same && !peer.revoked() && peer.invitationId().equals(invitation.id()));
  }

  /** A client of protocol 1.0 sends no name: it gets its host's, or one made from its id. */
  private String nameForNameless(Roster roster, Hello hello) {
    URI url = hello.contact().url();
    String host = url == null ? "" : url.getHost().replaceFirst("\\..*", "");
    boolean isWord = host.matches("\\p{Alpha}.*") && !PeerText.isLoopback(host);
    return Stream.of(PeerText.nameFrom(isWord ? host : "", hello.id()), "peer-" + hello.id())
        .filter(name -> !isTaken(roster, name) && !isPromised(roster, name))
        .findFirst()
        .orElseThrow(() -> refused("No name is free for this peer. Make a token with --name."));
  }

  // The joiner may come from a group that already has its first machine.
  private static Roster withOwnRange(Roster roster) {
    if (roster.idRange() != null) {
      return roster;
    }
    boolean firstIsFree = !roster.knownIdRanges().contains(IdRanges.FIRST);
    return roster.withIdRange(firstIsFree ? IdRanges.FIRST : roster.drawFreeIdRange());
  }

  private static int rangeFor(Roster roster, Invitation invitation, Hello hello) {
    Integer given = roster.peer(hello.id()).map(PeerEntry::idRange).orElse(null);
    if (invitation.usedBy() != null && given != null) {
      return given;
    }
    // The known ranges cannot tell: they hold the joiner's own, if a common peer passed it on.
    Integer wanted = hello.idRange();
    boolean keeps =
        wanted != null
            && !wanted.equals(roster.idRange())
            && roster.peers().stream()
                .filter(peer -> !peer.id().equals(hello.id()))
                .noneMatch(peer -> wanted.equals(peer.idRange()));
    return keeps ? requireNonNull(wanted) : roster.drawFreeIdRange();
  }

  static Refusal usedUp() {
    return Refusal.unauthorized(
        "This invite has already been used; each pairs one machine. Run \"tandem invite\" on the other machine for a new one.");
  }

  private static Problem refused(String message) {
    return new Problem(Problem.Kind.REFUSED, message);
  }
}
