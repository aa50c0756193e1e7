package io.tandem.sync;

import io.vertx.core.Future;
import io.vertx.core.VerticleBase;
import java.util.concurrent.CompletableFuture;

/** Runs the sync engine for as long as the daemon does. */
public final class SyncVerticle extends VerticleBase {
  private final Engine engine;

  public SyncVerticle(Engine engine) {
    this.engine = engine;
  }

  @Override
  public Future<?> start() {
    return Future.fromCompletionStage(
        CompletableFuture.runAsync(engine::start, work -> new Thread(work, "tandem-start").start()),
        context);
  }

  @Override
  public Future<?> stop() {
    engine.close();
    return Future.succeededFuture();
  }
}
