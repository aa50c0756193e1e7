package io.tandem.peer;

import io.tandem.home.Invitation;
import io.tandem.home.PeerBook;
import io.tandem.home.PeerEntry;
import io.tandem.home.Roster;
import io.tandem.model.Problem;
import io.vertx.core.Future;
import io.vertx.core.http.HttpServerRequest;
import java.time.Clock;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Tells from a request's headers who is calling. The peer book is asked every time. */
final class Authenticator {
  static final String REVOKED = "The token has been revoked.";

  private static final Pattern BEARER = Pattern.compile("(?i)Bearer +(\\S+) *");

  private final PeerBook book;
  private final Tokens tokens;
  private final Clock clock;

  Authenticator(PeerBook book, Tokens tokens, Clock clock) {
    this.book = book;
    this.tokens = tokens;
    this.clock = clock;
  }

  Future<Caller> identify(HttpServerRequest request) {
    Matcher bearer =
        BEARER.matcher(Objects.requireNonNullElse(request.getHeader("Authorization"), ""));
    if (!bearer.matches()) {
      return Future.failedFuture(
          Refusal.unauthorized("The request has no token. Send \"Authorization: Bearer TOKEN\"."));
    }
    String token = bearer.group(1);
    if (!token.contains(".")) {
      return Future.succeededFuture(token).map(this::holderOfInvite);
    }
    return tokens
        .verify(token)
        .recover(cause -> Future.failedFuture(unknown()))
        .map(claims -> holderOfToken(claims, request));
  }

  private Caller holderOfInvite(String secret) {
    Invitation invite =
        book.roster().invitation(Tokens.digest(secret)).orElseThrow(Authenticator::unknown);
    if (invite.expiredAt(clock.instant())) {
      throw invite.usedBy() != null
          ? Admission.usedUp()
          : Refusal.unauthorized(
              "This invite has expired; each is good for 24 hours. Run \"tandem invite\" on the other machine for a new one.");
    }
    // A used one may be a retry. Admission decides that, at both routes that an invite opens.
    return new Caller.Invited(invite);
  }

  private Caller holderOfToken(Tokens.Claims claims, HttpServerRequest request) {
    // In this order, since a token stops being awaited only after it is in the roster.
    boolean awaited = book.isAwaited(claims.tokenId());
    Roster roster = book.roster();
    Optional<PeerEntry> holder = roster.peerWithToken(claims.tokenId());
    if (holder.isPresent()) {
      return known(holder.get(), claims, request);
    }
    if (awaited) {
      throw new Problem(Problem.Kind.BUSY, "The other machine is still pairing. Try again.");
    }
    return roster
        .invitation(claims.tokenId())
        .filter(invitation -> invitation.usedBy() == null)
        .map(Caller.Invited::new)
        .orElseThrow(Authenticator::revoked);
  }

  private static Caller known(PeerEntry peer, Tokens.Claims claims, HttpServerRequest request) {
    UUID claimed = Hello.peerId(request).orElse(peer.id());
    if (!peer.id().equals(claimed) || (claims.peer() != null && !claims.peer().equals(claimed))) {
      throw Refusal.unauthorized(
          "This token belongs to another machine. Each needs an invite or token of its own.");
    }
    if (claims.readOnly() && !peer.readOnly()) {
      throw revoked();
    }
    return new Caller.Known(peer);
  }

  private static Refusal unknown() {
    return Refusal.unauthorized(
        "The token or invite is not one that the other machine knows. Run \"tandem invite\" there, and \"tandem join\" with the new code.");
  }

  private static Refusal revoked() {
    return Refusal.unauthorized(
        REVOKED
            + " To pair again, run \"tandem invite\" on the other machine and \"tandem join\" on this one.");
  }
}
