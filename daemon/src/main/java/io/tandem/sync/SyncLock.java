package io.tandem.sync;

import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.shareddata.AsyncMap;
import java.time.Duration;
import java.util.Optional;
import java.util.UUID;
import java.util.function.BooleanSupplier;

/**
 * One sync for each machine at a time. It is a lease, so that a holder who vanishes frees it. It
 * only saves work: correctness rests on idempotent merges and the database's own lock.
 */
public final class SyncLock {
  private static final String MAP = "tandem.sync-lock";

  private final Vertx vertx;
  private final String key;
  private final String daemon;
  private final Duration term;

  /**
   * With a clustered Vert.x, the lease is cluster-wide.
   *
   * @param daemon tells this daemon from others of the same machine, and outlasts a restart
   */
  public SyncLock(Vertx vertx, UUID machine, String daemon, Duration term) {
    this.daemon = daemon;
    this.vertx = vertx;
    this.key = machine.toString();
    this.term = term;
  }

  /** A held lease. It is renewed for as long as it is wanted. */
  final class Lease implements AutoCloseable {
    private final String token;
    private final long timer;

    private Lease(String token, BooleanSupplier stillWanted, Runnable onLapse) {
      this.token = token;
      this.timer =
          vertx.setPeriodic(
              renewalPeriod().toMillis(),
              id -> {
                if (stillWanted.getAsBoolean()) {
                  var unused =
                      map()
                          .compose(map -> map.replaceIfPresent(key, token, token, term.toMillis()));
                } else {
                  vertx.cancelTimer(id);
                  onLapse.run();
                }
              });
    }

    @Override
    public void close() {
      vertx.cancelTimer(timer);
      var unused =
          Threads.waitFor(map().compose(map -> map.removeIfPresent(key, token)).otherwise(false));
    }
  }

  String daemon() {
    return daemon;
  }

  Duration term() {
    return term;
  }

  Duration renewalPeriod() {
    return term.dividedBy(3);
  }

  /**
   * Takes the lease if it is free, or still in the same owner's name from before a crash.
   *
   * @param owner who it is for; never two at once
   * @param onLapse runs on an event loop once it is no longer wanted
   */
  Optional<Lease> tryAcquire(String owner, BooleanSupplier stillWanted, Runnable onLapse) {
    String token = owner + " " + UUID.randomUUID();
    long millis = term.toMillis();
    Future<Boolean> taken =
        map()
            .compose(
                map ->
                    map.putIfAbsent(key, token, millis)
                        .compose(
                            holder ->
                                holder != null && holder.startsWith(owner + " ")
                                    ? map.replaceIfPresent(key, holder, token, millis)
                                    : Future.succeededFuture(holder == null)));
    return Threads.waitFor(taken)
        ? Optional.of(new Lease(token, stillWanted, onLapse))
        : Optional.empty();
  }

  private Future<AsyncMap<String, String>> map() {
    return vertx.sharedData().getAsyncMap(MAP);
  }
}
