package io.tandem.cli;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/**
 * Runs a body that starts things and waits, and closes those things however it ends. On SIGTERM or
 * Ctrl-C the process exits with 0 once they are closed, since being told to stop is no failure.
 */
final class Lifetime {
  private static final long PATIENCE_SECONDS = 45;

  /** The body's own thread starts and closes everything, so a stop cannot race with a start. */
  interface Body {
    void run(Lifetime lifetime) throws IOException, InterruptedException;
  }

  private final Terminal terminal;
  private final CountDownLatch stopAsked = new CountDownLatch(1);
  private final CountDownLatch ended = new CountDownLatch(1);
  private final Deque<Runnable> closers = new ArrayDeque<>();
  private volatile boolean closedCleanly = true;

  private Lifetime(Terminal terminal) {
    this.terminal = terminal;
  }

  static void run(Terminal terminal, Body body) throws IOException, InterruptedException {
    Lifetime lifetime = new Lifetime(terminal);
    Runtime.getRuntime().addShutdownHook(new Thread(lifetime::onShutdown, "tandem-stop"));
    try {
      body.run(lifetime);
    } finally {
      lifetime.closeAll();
    }
  }

  /** Closers run last to first. */
  void atEnd(Runnable closer) {
    closers.push(closer);
  }

  void askToStop() {
    stopAsked.countDown();
  }

  void awaitStop() throws InterruptedException {
    stopAsked.await();
  }

  private void closeAll() {
    for (Runnable closer : closers) {
      try {
        closer.run();
      } catch (RuntimeException e) {
        closedCleanly = false;
        terminal.note(Failure.of(e).message());
      }
    }
    ended.countDown();
  }

  private void onShutdown() {
    if (ended.getCount() == 0) {
      return; // An ordinary exit, which keeps its status.
    }
    askToStop();
    boolean inTime = awaitEnd();
    if (!inTime) {
      terminal.note("Tandem did not stop in time, and exits now. It recovers at its next start.");
    }
    // Only halt can replace the status that the JVM gives to a signal.
    Runtime.getRuntime().halt(inTime && closedCleanly ? Exit.DONE : Exit.FAILED);
  }

  private boolean awaitEnd() {
    try {
      return ended.await(PATIENCE_SECONDS, TimeUnit.SECONDS);
    } catch (InterruptedException e) {
      return false;
    }
  }
}
