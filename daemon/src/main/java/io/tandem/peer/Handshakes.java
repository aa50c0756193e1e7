package io.tandem.peer;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tandem.home.Contact;
import io.tandem.home.HomeMachine;
import io.tandem.home.Invitation;
import io.tandem.home.PeerEntry;
import io.tandem.home.Roster;
import io.tandem.model.Problem;
import io.tandem.sync.Responder;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.time.Clock;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Answers {@code GET handshake}, which pairs a caller that holds an invite or an unused token. */
final class Handshakes {
  /** In protocol 1.1, the field that has this machine's clock. */
  static final String TIME = "time_ms";

  private static final Logger LOG = System.getLogger(Handshakes.class.getName());

  private final HomeMachine machine;
  private final Responder responder;
  private final Tokens tokens;
  private final Clock clock;
  private final Admission admission;

  Handshakes(HomeMachine machine, Responder responder, Tokens tokens, Clock clock) {
    this.machine = machine;
    this.responder = responder;
    this.tokens = tokens;
    this.clock = clock;
    admission = new Admission(machine);
  }

  /** The name that a caller has, or would get. Changes nothing. */
  String nameOf(Caller caller, Hello hello) {
    return caller instanceof Caller.Known known
        ? known.peer().name()
        : admission.nameFor(machine.book().roster(), caller.key(), hello);
  }

  ObjectNode answer(Caller caller, Hello hello) {
    // First, so that a database that is down does not use up the invite.
    List<String> tables = responder.tablesFor(nameOf(caller, hello));

    String freshToken = null;
    if (caller instanceof Caller.Invited invited) {
      freshToken = pair(invited.invitation(), hello);
    } else if (caller instanceof Caller.Known known) {
      machine.book().update(roster -> greeted(roster, known.peer(), hello));
    }
    Roster roster = machine.book().roster();
    Welcome welcome =
        new Welcome(
            machine.id(),
            machine.name(),
            Api.VERSION,
            freshToken,
            roster.idRange(),
            roster.peer(hello.id()).map(PeerEntry::idRange).orElse(null),
            roster.knownIdRanges());
    ObjectNode json =
        welcome.toJson(tables, machine.identity().fingerprint(), hello.speaksOnlyBase());
    return hello.speaksOnlyBase() ? json : json.put(TIME, clock.millis());
  }

  /** Returns the token for which an invite is exchanged; null for a token, which stays valid. */
  private @Nullable String pair(Invitation invitation, Hello hello) {
    boolean isInvite = invitation.expiresAtMillis() != null;
    if (isInvite && hello.speaksOnlyBase()) {
      throw Problem.usage("An invite needs protocol 1.1. For 1.0, use \"tandem token create\".");
    }
    String tokenId = isInvite ? Tokens.random() : invitation.id();
    Roster after =
        machine
            .book()
            .update(
                roster ->
                    admission.admit(roster, invitation.id(), hello, tokenId, clock.instant()));
    LOG.log(Level.INFO, "Paired with {0}", after.peer(hello.id()).orElseThrow().name());
    return isInvite
        ? tokens.issue(new Tokens.Claims(tokenId, hello.id(), invitation.readOnly()))
        : null;
  }

  private Roster greeted(Roster roster, PeerEntry caller, Hello hello) {
    PeerEntry peer =
        roster
            .peerWithToken(requireNonNull(caller.tokenId()))
            .orElseThrow(() -> Refusal.unauthorized("The token has been revoked."))
            .withHandshake(hello.apiVersion(), clock.instant());
    Contact told = hello.contact();
    if (told.token() == null) {
      return roster.with(peer);
    }
    // A repeated first contact brings a new token for calling back.
    Contact had = peer.contact();
    return roster.with(
        peer.withContact(
            new Contact(
                told.url() != null ? told.url() : had.url(),
                told.token(),
                told.fingerprint() != null ? told.fingerprint() : had.fingerprint())));
  }
}
