package io.tandem.cli;

import io.tandem.daemon.Daemon;
import io.tandem.home.Home;
import java.io.IOException;
import java.time.Clock;
import java.util.Map;
import picocli.CommandLine.Command;

@Command(name = "run", description = "Run the daemon in the foreground, until Ctrl-C or SIGTERM.")
final class RunCommand extends Subcommand {
  @Override
  public Integer call() throws IOException, InterruptedException {
    Logs.sendTo(terminal(), /* onlyWarnings= */ false);
    Lifetime.run(terminal(), this::serve);
    return Exit.DONE;
  }

  private void serve(Lifetime lifetime) throws InterruptedException {
    start(home(), env(), lifetime).releaseMemoryWhenIdle();
    lifetime.awaitStop();
  }

  /** Starts a daemon that commands can find, and that stops with the lifetime. */
  static Daemon start(Home home, Map<String, String> env, Lifetime lifetime) {
    Daemon daemon = Daemon.start(home, env, Clock.systemUTC());
    lifetime.atEnd(daemon::close);

    // Only while the daemon holds the folder, or a second one would overwrite the first one's note.
    PortNote.write(home, daemon.localPort());
    lifetime.atEnd(() -> PortNote.remove(home));
    return daemon;
  }
}
