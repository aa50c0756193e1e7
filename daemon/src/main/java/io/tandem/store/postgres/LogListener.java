package io.tandem.store.postgres;

import io.tandem.model.Problem;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CopyOnWriteArrayList;
import org.jspecify.annotations.Nullable;

/**
 * Holds one idle connection, through which the capture triggers wake the daemon, and which shows
 * other daemons whose database this is.
 */
final class LogListener implements AutoCloseable {
  private final Database database;
  private final int machineKey;
  private final List<Runnable> listeners = new CopyOnWriteArrayList<>();
  private volatile Runnable onCommit = () -> {};
  private volatile Runnable onLoss = () -> {};
  private @Nullable Session session;

  LogListener(Database database, UUID machine) {
    this.database = database;
    this.machineKey = machine.hashCode() >>> 1 | 1;
  }

  void add(Runnable listener) {
    listeners.add(listener);
  }

  /** Neither callback may block. Commits go unheard from a loss until {@link #ensureListening}. */
  void reportCommits(Runnable onCommit, Runnable onLoss) {
    this.onCommit = onCommit;
    this.onLoss = onLoss;
  }

  /** Connects, or connects again after the database restarted. */
  synchronized void ensureListening() {
    if (session != null && !session.isClosed()) {
      return;
    }
    Session opened = database.connect();
    opened.connection().notificationHandler(notice -> hear(notice.getChannel()));
    opened.script(
        "select pg_advisory_lock_shared(%d, %d); listen %s; listen %s"
            .formatted(
                Database.LOCK_SPACE, machineKey, CaptureFunction.CHANNEL, CommitWatch.CHANNEL));
    if (opened.exists(
        """
        select from pg_locks l join pg_database d on d.oid = l.database
        where locktype = 'advisory' and classid = %d and objsubid = 2 and objid not in (0, %d)
          and d.datname = current_database()
        """
            .formatted(Database.LOCK_SPACE, machineKey))) {
      opened.close();
      throw Problem.failed(
          "Another Tandem daemon, with another home folder, is using this database. Each machine"
              + " needs a database of its own: stop that daemon, or change \"database\" in tandem.yaml.");
    }
    opened.onClose(() -> onLoss.run());
    session = opened;
    if (opened.isClosed()) {
      onLoss.run();
    }
  }

  private void hear(String channel) {
    if (channel.equals(CommitWatch.CHANNEL)) {
      onCommit.run();
    } else {
      listeners.forEach(Runnable::run);
    }
  }

  @Override
  public synchronized void close() {
    if (session != null) {
      session.close();
    }
  }
}
