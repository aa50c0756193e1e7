package io.tandem.peer;

import io.tandem.config.Config;
import io.tandem.config.HostPort;
import io.tandem.home.HomeMachine;
import io.tandem.model.Problem;
import io.tandem.sync.LiveLines;
import io.tandem.sync.Responder;
import io.vertx.core.Future;
import io.vertx.core.VerticleBase;
import io.vertx.core.http.HttpServer;
import io.vertx.core.http.HttpServerOptions;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.net.URI;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The port that peers call. Unless told otherwise it moves to Tailscale as soon as that is up. */
public final class PeerServerVerticle extends VerticleBase {
  /** What the server asks of the system, and how often. */
  record Network(Supplier<List<Adapter>> adapters, int defaultPort, Duration lookEvery) {
    static final Network REAL =
        new Network(Adapter::all, Config.DEFAULT_PEER_PORT, Duration.ofSeconds(5));
  }

  private record Bound(Placement placement, HttpServer server) {}

  private static final Logger LOG = System.getLogger(PeerServerVerticle.class.getName());
  private static final int RARER_ONCE_PLACED = 12;

  private final Config config;
  private final HomeMachine machine;
  private final Responder responder;
  private final Clock clock;
  private final Limits limits;
  private final Network network;
  private final Workers workers;
  private final Audience audience;

  private volatile @Nullable Bound bound;
  private @Nullable String lastComplaint;

  public PeerServerVerticle(Config config, HomeMachine machine, Responder responder, Clock clock) {
    this(
        config,
        machine,
        responder,
        clock,
        Limits.DEFAULT.withRequestsPerMinute(config.requestsPerMinute()),
        Network.REAL);
  }

  PeerServerVerticle(
      Config config,
      HomeMachine machine,
      Responder responder,
      Clock clock,
      Limits limits,
      Network network) {
    this.config = config;
    this.machine = machine;
    this.responder = responder;
    this.clock = clock;
    this.limits = limits;
    this.network = network;
    workers = new Workers(limits.callsAtOnce());
    audience = new Audience(machine, limits.callsAtOnce());
  }

  /** The connections of live sync, in both directions. */
  public LiveLines liveLines(PeerClient client) {
    return new LiveSockets(client, machine, audience);
  }

  /** The address that peers are told; empty while the server is not running. */
  public Optional<URI> url() {
    Bound now = bound;
    if (now == null) {
      return Optional.empty();
    }
    if (config.advertise() != null) {
      return Optional.of(config.advertise());
    }
    HostPort address = new HostPort(now.placement().publicHost(), now.server().actualPort());
    return Optional.of(URI.create((config.tls() ? "https://" : "http://") + address));
  }

  /** Where the server listens, and what it is waiting for, in words. */
  public String listening() {
    Bound now = bound;
    if (now == null) {
      return "not listening";
    }
    String waitingFor = now.placement().waitingFor();
    return new HostPort(now.placement().bind().host(), now.server().actualPort())
        + (waitingFor == null ? "" : " (waiting for " + waitingFor + ")");
  }

  @Override
  public Future<?> start() {
    return place().compose(this::bind).onSuccess(nothing -> lookAgainLater());
  }

  @Override
  public Future<?> stop() {
    bound = null;
    workers.close();
    return Future.succeededFuture();
  }

  private Future<Placement> place() {
    HostPort listen = config.listen();
    int port = listen == null ? network.defaultPort() : listen.port();
    return vertx.executeBlocking(
        () -> Placement.choose(listen, config.tls(), port, network.adapters().get()), false);
  }

  // Without "listen" the looking never ends, since a new Tailscale login brings a new address.
  private void lookAgainLater() {
    Bound now = bound;
    if (now != null && (config.listen() == null || now.placement().waitingFor() != null)) {
      int rarity = now.placement().waitingFor() == null ? RARER_ONCE_PLACED : 1;
      vertx.setTimer(network.lookEvery().toMillis() * rarity, id -> lookAgain(now));
    }
  }

  private void lookAgain(Bound now) {
    place()
        .compose(found -> isBetter(found, now) ? move(now, found) : Future.succeededFuture())
        .onFailure(this::complainOnce)
        .onComplete(outcome -> lookAgainLater());
  }

  // While Tailscale is down the socket stays where it is, and works again when it is back.
  private boolean isBetter(Placement found, Bound now) {
    return bound != null && found.waitingFor() == null && !found.equals(now.placement());
  }

  private Future<Void> move(Bound from, Placement to) {
    return bind(to).onSuccess(nothing -> from.server().shutdown(limits.stepStall()));
  }

  private void complainOnce(Throwable cause) {
    if (!Objects.equals(cause.getMessage(), lastComplaint)) {
      lastComplaint = cause.getMessage();
      LOG.log(Level.WARNING, "{0} Tandem keeps trying.", lastComplaint);
    }
  }

  private Future<Void> bind(Placement placement) {
    ConnectionWatch watch = new ConnectionWatch(vertx, limits);
    Tokens tokens = new Tokens(vertx, machine.identity());
    PeerRoutes routes = new PeerRoutes(machine, responder, tokens, workers, limits, clock);
    HttpServer server =
        vertx
            .createHttpServer(options())
            .connectionHandler(watch::opened)
            .exceptionHandler(cause -> LOG.log(Level.DEBUG, "A connection failed", cause))
            .invalidRequestHandler(PeerRoutes::unreadable)
            .requestHandler(routes.router(vertx, watch, audience));
    HostPort address = placement.bind();
    return server
        .listen(address.port(), address.host())
        .onFailure(cause -> server.close())
        .recover(cause -> Future.failedFuture(cannotListen(address, cause)))
        .onSuccess(listening -> announce(new Bound(placement, server)))
        .mapEmpty();
  }

  private void announce(Bound now) {
    bound = now;
    LOG.log(Level.INFO, "Listening for peers on {0}", listening());
  }

  private HttpServerOptions options() {
    HttpServerOptions options =
        new HttpServerOptions()
            .setHttp2ClearTextEnabled(false)
            .setUseAlpn(false)
            .setDecompressionSupported(false)
            .setPerFrameWebSocketCompressionSupported(false)
            .setPerMessageWebSocketCompressionSupported(false)
            .setMaxWebSocketFrameSize(Api.LARGEST_LIVE_FRAME)
            .setTcpNoDelay(true)
            .setTcpKeepAlive(true)
            .setMaxChunkSize(64 << 10)
            // A pull of protocol 1.0 lists its uuids in the query.
            .setMaxInitialLineLength(64 << 10)
            .setMaxHeaderSize(16 << 10);
    return config.tls()
        ? options
            .setSsl(true)
            .setKeyCertOptions(Tls.showing(machine.identity()))
            .setSslHandshakeTimeout(limits.headerWait().toMillis())
            .setSslHandshakeTimeoutUnit(TimeUnit.MILLISECONDS)
        : options;
  }

  private static Problem cannotListen(HostPort address, Throwable cause) {
    String reason = String.valueOf(cause.getMessage());
    return Problem.failed(
        reason.contains("in use")
            ? "Cannot listen for peers on %s: the port is in use. Stop the program that has it, or set another port with \"listen\" in tandem.yaml."
                .formatted(address)
            : "Cannot listen for peers on %s: %s. Set \"listen\" in tandem.yaml to an address of this machine and a free port."
                .formatted(address, reason),
        cause);
  }
}
