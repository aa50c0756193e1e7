package io.tandem.cli;

import io.tandem.model.Problem;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** Shows how far the running sync is, on a terminal only. A short sync shows nothing. */
final class ProgressBar {
  private static final long REFRESH_MILLIS = 250;
  private static final int BAR_WIDTH = 20;
  private static final int LINE_WIDTH = 78;

  private final Client daemon;
  private final Terminal terminal;
  private final CountDownLatch finished = new CountDownLatch(1);

  private ProgressBar(Client daemon, Terminal terminal) {
    this.daemon = daemon;
    this.terminal = terminal;
  }

  static Answer during(Client daemon, Terminal terminal, Supplier<Answer> sync) {
    if (!terminal.isInteractive()) {
      return sync.get();
    }
    ProgressBar bar = new ProgressBar(daemon, terminal);
    Thread watcher = new Thread(bar::watch, "tandem-progress");
    watcher.setDaemon(true);
    watcher.start();
    try {
      return sync.get();
    } finally {
      bar.finish();
    }
  }

  private void watch() {
    try {
      while (!finished.await(REFRESH_MILLIS, TimeUnit.MILLISECONDS)) {
        Node answer = daemon.get("sync/progress").body();
        draw(answer.has("progress") ? line(answer.get("progress")) : "");
      }
    } catch (InterruptedException | Problem | Failure.Reported e) {
      // The sync's own request reports whatever went wrong.
      draw("");
    }
  }

  private synchronized void draw(String line) {
    if (finished.getCount() > 0) {
      terminal.showTransient(line);
    }
  }

  private synchronized void finish() {
    draw("");
    finished.countDown();
  }

  private static String line(Node progress) {
    long done = progress.number("done");
    long total = progress.number("total");
    String doing =
        (progress.text("peer") + ": " + progress.text("phase") + " " + progress.text("table"))
            .strip();
    if (total <= 0) {
      return Text.cut(done > 0 ? doing + " " + Text.number(done) : doing, LINE_WIDTH);
    }
    int percent = (int) Math.max(0, Math.min(100, 100.0 * done / total));
    String bar = Text.padded("#".repeat(percent * BAR_WIDTH / 100), BAR_WIDTH);
    return Text.cut("[%s] %3d%%  %s".formatted(bar, percent, doing), LINE_WIDTH);
  }
}
