package io.tandem.sync;

import io.tandem.config.AutoSync;
import io.tandem.model.Peer;
import io.tandem.model.Problem;
import io.tandem.model.SyncResult;
import java.time.Duration;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Turns news, whether a commit here or rows from one peer, into syncs with the peers that lack it.
 */
final class LiveSync implements Engine.Listener, LiveLines.Listener {
  private static final Duration BURST = Duration.ofMillis(50);

  private final Local local;
  private final Supplier<AutoSync> settings;
  private final Scheduler scheduler;
  private final LiveLines lines;
  private final Coalescer commits;
  private volatile boolean on;

  LiveSync(
      Local local,
      Supplier<AutoSync> settings,
      Scheduler scheduler,
      LiveLines lines,
      Alarm.Timer timer) {
    this.local = local;
    this.settings = settings;
    this.scheduler = scheduler;
    this.lines = lines;
    this.commits =
        new Coalescer(timer, BURST, () -> local.machine.peers().forEach(this::offerNews));
  }

  synchronized void followSettings() {
    on = settings.get().syncsEachCommit();
    local.store.watchCommits(on ? commits::request : null);
    if (on) {
      lines.listen(this);
    } else {
      lines.stopListening();
    }
  }

  @Override
  public void connected(Peer peer) {
    scheduler.syncOnReturn(peer);
  }

  @Override
  public void hasNews(Peer peer) {
    scheduler.syncSoon(peer.id());
  }

  @Override
  public void ended(Peer peer, SyncResult result, Problem.@Nullable Kind failure) {
    if (!on) {
      return;
    }
    if (failure == null) {
      lines.retry(peer);
    } else if (failure == Problem.Kind.FAILED) {
      // The news is still undelivered, and no further commit may come to ask again.
      scheduler.syncSoon(peer.id());
    }
    // Only rows that were new here count as pulled, so passing them on ends even in a ring.
    if (result.pulled() + result.conflicts() > 0) {
      local.machine.peers().stream()
          .filter(other -> !other.id().equals(peer.id()))
          .forEach(this::offerNews);
    }
  }

  private void offerNews(Peer peer) {
    // A peer of protocol 1.0 lists its rows at each sync, which is too much for each commit.
    if (!on || peer.revoked() || peer.speaksOnlyBase()) {
      return;
    }
    // Where either could call, always the same one does, so that two busy machines do not collide.
    boolean oursToCall = lines.isListeningTo(peer) && local.machine.id().compareTo(peer.id()) < 0;
    if (oursToCall || !lines.announce(peer)) {
      scheduler.syncSoon(peer.id());
    }
  }
}
