package io.tandem.peer;

import io.tandem.home.Contact;
import io.tandem.home.Fingerprint;
import io.tandem.home.HomeMachine;
import io.tandem.home.PeerEntry;
import io.tandem.model.Peer;
import io.tandem.model.Problem;
import io.tandem.sync.Line;
import io.vertx.core.Context;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.RequestOptions;
import io.vertx.core.internal.VertxInternal;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Calls peers. Its methods block, so they are not for an event loop. A peer that cannot be reached
 * or that refuses is a {@link Problem}; a transfer that breaks is an {@link IOException}.
 */
public final class PeerClient {
  static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(5);
  private static final Duration HANDSHAKE_PATIENCE = Duration.ofMinutes(1);
  private static final Duration BASE_PATIENCE = Duration.ofMinutes(10);
  private static final Duration STEP_PATIENCE = Duration.ofHours(2);
  private static final int LARGEST_HANDSHAKE = 1 << 20;

  private final Vertx vertx;
  private final HomeMachine machine;
  private final Context context;
  private final HttpClients clients;

  public PeerClient(Vertx vertx, HomeMachine machine) {
    this.vertx = vertx;
    this.machine = machine;
    clients = new HttpClients(vertx);
    // Not the caller's context: that may be a worker's, blocked by the very call it should serve.
    context = ((VertxInternal) vertx).createEventLoopContext();
  }

  /** A line that looks up the peer's address and token anew at each call. */
  public Line lineTo(Peer peer) {
    return (step, body) ->
        peer.speaksOnlyBase()
            ? callBase(peer, step, body)
            : lineTo(targetOf(peer)).call(step, body);
  }

  private InputStream callBase(Peer peer, String route, InputStream body) throws IOException {
    if (!route.equals("handshake")) {
      return route.equals("push")
          ? request(peer, HttpMethod.POST, route, body)
          : request(peer, HttpMethod.GET, route, null);
    }
    Target target = targetOf(peer);
    try (InputStream answer =
        exchange(target, options(target, HttpMethod.GET, route), null, HANDSHAKE_PATIENCE)) {
      byte[] json = answer.readNBytes(LARGEST_HANDSHAKE);
      Welcome welcome = Welcome.from(json, target.url());
      if (!welcome.id().equals(peer.id())) {
        throw new Problem(
            Problem.Kind.REFUSED,
            "Another machine than %s answers at %s. Correct the address with \"tandem peers set-url\"."
                .formatted(peer.name(), target.url()));
      }
      machine.recordHandshake(peer.id(), welcome.apiVersion());
      return new ByteArrayInputStream(json);
    }
  }

  /**
   * Calls a route of protocol 1.0 and returns the answer as it arrives. The caller closes both
   * streams.
   *
   * @param routeAndQuery such as {@code pull?uuids=a,b}, already percent-encoded
   * @param body JSON
   */
  public InputStream request(
      Peer peer, HttpMethod method, String routeAndQuery, @Nullable InputStream body)
      throws IOException {
    Target target = targetOf(peer);
    RequestOptions options = options(target, method, routeAndQuery);
    if (body != null) {
      options.putHeader("Content-Type", "application/json");
    }
    return exchange(target, options, body, BASE_PATIENCE);
  }

  Line lineTo(Target target) {
    return (step, body) -> {
      RequestOptions options =
          options(target, HttpMethod.POST, "session/" + step)
              .putHeader("Content-Type", "application/octet-stream");
      return exchange(
          target, options, body, Line.isBrief(step) ? HANDSHAKE_PATIENCE : STEP_PATIENCE);
    };
  }

  Welcome handshake(Target target) {
    RequestOptions options = options(target, HttpMethod.GET, "handshake");
    try (InputStream answer = exchange(target, options, null, HANDSHAKE_PATIENCE)) {
      return Welcome.from(answer.readNBytes(LARGEST_HANDSHAKE), target.url());
    } catch (IOException e) {
      throw Problem.failed(
          "The connection to %s broke during the handshake. Check that the address is right, http or https included, and run the same command again."
              .formatted(target),
          e);
    }
  }

  Vertx vertx() {
    return vertx;
  }

  Target targetOf(Peer peer) {
    PeerEntry entry = machine.book().roster().peer(peer.id()).orElse(null);
    if (entry == null || entry.revoked()) {
      throw new Problem(
          Problem.Kind.REFUSED,
          peer.name() + " is revoked on this machine. To sync with it again, pair anew.");
    }
    Contact contact = entry.contact();
    if (contact.url() == null || contact.token() == null) {
      throw Problem.failed(
          "%1$s gave no address or token for calling it. Start the sync there, or run \"tandem peers set-url %1$s URL\"."
              .formatted(entry.name()));
    }
    return new Target(
        entry.name(), contact.url(), contact.token(), contact.fingerprint(), Map.of());
  }

  RequestOptions options(Target target, HttpMethod method, String route) {
    RequestOptions options =
        new RequestOptions()
            .setMethod(method)
            .setAbsoluteURI(target.url().toASCIIString() + Api.PREFIX + route)
            .setFollowRedirects(false)
            .putHeader("Authorization", "Bearer " + target.token())
            .putHeader(Api.PEER_ID_HEADER, machine.id().toString())
            .putHeader(Api.VERSION_HEADER, Api.VERSION);
    target.headers().forEach(options::putHeader);
    return options;
  }

  private InputStream exchange(
      Target target, RequestOptions options, @Nullable InputStream body, Duration patience)
      throws IOException {
    if (Context.isOnEventLoopThread()) {
      throw new IllegalStateException("a call to a peer would block the event loop");
    }
    Optional<Fingerprint> pin = Optional.ofNullable(target.usesTls() ? target.fingerprint() : null);
    lookUp(target.url().getHost());
    try (HttpClients.Pool pool = clients.borrow(pin)) {
      return new Exchange(context, target, patience).run(pool.client(), options, body);
    }
  }

  /** The system's resolver blocks. Asked here first, it answers the event loop from its cache. */
  static void lookUp(String host) {
    try {
      var unused = InetAddress.getAllByName(host);
    } catch (UnknownHostException e) {
      // That answer is cached too, and the call explains it.
    }
  }
}
