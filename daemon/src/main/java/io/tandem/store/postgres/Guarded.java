package io.tandem.store.postgres;

import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Keeps a consumer's failure for the caller's thread, and drops the rows after it. */
final class Guarded<T> implements Consumer<T> {
  private final Consumer<T> consumer;
  private volatile @Nullable RuntimeException failure;

  Guarded(Consumer<T> consumer) {
    this.consumer = consumer;
  }

  @Override
  public void accept(T row) {
    try {
      if (failure == null) {
        consumer.accept(row);
      }
    } catch (RuntimeException e) {
      failure = e;
    }
  }

  void rethrow() {
    RuntimeException failed = failure;
    if (failed != null) {
      throw failed;
    }
  }
}
