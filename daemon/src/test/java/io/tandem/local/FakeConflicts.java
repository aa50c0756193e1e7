package io.tandem.local;

import io.tandem.model.Problem;
import io.tandem.store.ConflictLog;
import io.tandem.store.Page;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;

/** A conflict log in memory, which remembers what was asked of it. */
public final class FakeConflicts implements ConflictLog {
  public final List<Entry> entries = new CopyOnWriteArrayList<>();
  public final Map<Long, Set<String>> restored = new ConcurrentHashMap<>();
  public final List<Long> dismissed = new CopyOnWriteArrayList<>();

  /** Logs a conflict that the remote version won. */
  public void add(Map<String, String> local, Map<String, String> remote, boolean changedSince) {
    entries.add(
        0,
        new Entry(
            entries.size() + 1L,
            "note",
            UUID.randomUUID(),
            Resolution.REMOTE_WINS,
            "it was written last",
            FakeSyncs.NOON,
            FakeSyncs.NOON,
            FakeSyncs.NOON.plusSeconds(60),
            FakeDaemon.LAPTOP,
            FakeDaemon.DESKTOP.id(),
            local,
            remote,
            changedSince,
            null,
            null));
  }

  @Override
  public Page<Entry> list(boolean withDismissed, Long before, int limit) {
    List<Entry> older = entries.stream().filter(e -> before == null || e.id() < before).toList();
    return older.size() > limit
        ? new Page<>(older.subList(0, limit), entries.size(), older.get(limit - 1).id())
        : new Page<>(older, entries.size(), null);
  }

  @Override
  public long open() {
    return (long) entries.size() - dismissed.size();
  }

  @Override
  public Entry get(long id) {
    return entries.stream()
        .filter(entry -> entry.id() == id)
        .findFirst()
        .orElseThrow(() -> new Problem(Problem.Kind.NOT_FOUND, "There is no conflict " + id + "."));
  }

  @Override
  public void restore(long id, Set<String> columns) {
    restored.put(get(id).id(), columns);
  }

  @Override
  public void dismiss(List<Long> ids) {
    dismissed.addAll(ids);
  }

  @Override
  public long dismissAll() {
    dismiss(entries.stream().map(Entry::id).toList());
    return entries.size();
  }
}
