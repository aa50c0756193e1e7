package io.tandem.sync;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.tandem.config.Durations;
import io.tandem.json.Json;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.ProcessBuilder.Redirect;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;

/** Runs the owner's program with a notice on its standard input. No shell is involved. */
final class NotifyCommand {
  private static final Logger LOG = System.getLogger(NotifyCommand.class.getName());
  private static final List<String> SECRETS = List.of("PGPASSWORD", "TANDEM_DATABASE_URL");
  private static final int MOST_AT_ONCE = 8;

  private final List<String> command;
  private final Duration timeLimit;
  private final Executor threads;
  private final Semaphore slots = new Semaphore(MOST_AT_ONCE);

  NotifyCommand(List<String> command, Duration timeLimit, Executor threads) {
    this.command = command;
    this.timeLimit = timeLimit;
    this.threads = threads;
  }

  /** Does not wait, so that a slow program holds up no sync. */
  void send(Notifier.Notice notice) {
    if (slots.tryAcquire()) {
      threads.execute(() -> run(Json.write(notice) + "\n"));
    } else {
      warn("is still busy with earlier notices, so one was left out");
    }
  }

  private void run(String input) {
    ProcessBuilder builder =
        new ProcessBuilder(command)
            .redirectOutput(Redirect.DISCARD)
            .redirectError(Redirect.DISCARD);
    SECRETS.forEach(builder.environment()::remove);
    try {
      Process process = builder.start();
      // Writing blocks when the program does not read, and must not outlast the time limit.
      threads.execute(() -> feed(process, input));
      await(process);
    } catch (IOException e) {
      warn("could not be started");
    } finally {
      slots.release();
    }
  }

  private static void feed(Process process, String input) {
    try (OutputStream stream = process.getOutputStream()) {
      stream.write(input.getBytes(UTF_8));
    } catch (IOException e) {
      LOG.log(Level.DEBUG, "The notify command did not read its input.");
    }
  }

  private void await(Process process) {
    try {
      if (!process.waitFor(timeLimit.toMillis(), MILLISECONDS)) {
        kill(process);
        warn("ran for over " + Durations.format(timeLimit) + " and was stopped");
      } else if (process.exitValue() != 0) {
        warn("ended with status " + process.exitValue());
      }
    } catch (InterruptedException e) {
      kill(process);
      Thread.currentThread().interrupt();
    }
  }

  private static void kill(Process process) {
    List<ProcessHandle> children = process.descendants().toList();
    process.toHandle().destroyForcibly();
    children.forEach(ProcessHandle::destroyForcibly);
  }

  // Only the program is named: its arguments may hold a token.
  private void warn(String what) {
    LOG.log(
        Level.WARNING,
        "The notify command {0} {1}. Check \"notify\" in tandem.yaml.",
        command.get(0),
        what);
  }
}
