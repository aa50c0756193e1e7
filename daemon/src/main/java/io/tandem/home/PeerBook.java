package io.tandem.home;

import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;

/** The peers, invites and revocations of this machine, kept on disk. Safe for any thread. */
public final class PeerBook {
  static final String FILE = "peers.json";

  private static final Logger LOG = System.getLogger(PeerBook.class.getName());

  private final StoredFile<Roster> file;
  private final List<Runnable> listeners = new CopyOnWriteArrayList<>();
  private final Set<String> awaitedTokens = ConcurrentHashMap.newKeySet();
  private volatile Roster roster;

  PeerBook(Home home) {
    file = new StoredFile<>(home, FILE, Roster.class, "delete it and pair with every peer again");
    roster = file.read().orElse(Roster.EMPTY);
  }

  /** Never blocks, so an event loop may ask at every request. */
  public Roster roster() {
    return roster;
  }

  /** Makes a change, alone and durably, and returns the result. If it throws, nothing changes. */
  public Roster update(UnaryOperator<Roster> change) {
    Roster before;
    Roster after;
    synchronized (this) {
      before = roster;
      after = change.apply(before);
      if (!after.equals(before)) {
        file.write(after);
        roster = after;
      }
    }
    if (!after.peers().equals(before.peers())
        || !Objects.equals(after.idRange(), before.idRange())) {
      listeners.forEach(PeerBook::tell);
    }
    return after;
  }

  /** Runs a pairing in which the other machine gets this token before it has an entry here. */
  public <T> T awaiting(String tokenId, Supplier<T> pairing) {
    awaitedTokens.add(tokenId);
    try {
      return pairing.get();
    } finally {
      awaitedTokens.remove(tokenId);
    }
  }

  public boolean isAwaited(String tokenId) {
    return awaitedTokens.contains(tokenId);
  }

  void onChange(Runnable listener) {
    listeners.add(listener);
  }

  // The change is on disk by now, so a listener's failure must not look like its failure.
  private static void tell(Runnable listener) {
    try {
      listener.run();
    } catch (RuntimeException e) {
      LOG.log(Level.WARNING, "Could not act on a change to the peers", e);
    }
  }
}
