package io.tandem.local;

import io.tandem.model.Machine;
import io.tandem.model.Peer;
import io.tandem.model.Problem;
import io.tandem.store.HeldRows;
import io.tandem.store.Page;
import io.tandem.store.Store;
import io.tandem.store.SyncLog;
import java.util.Comparator;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** The sync log and the held rows, a page at a time. */
final class HistoryRoutes {
  record LogPage(List<SyncLog.Entry> log, long total, @Nullable Long next) {}

  record HeldPage(List<HeldRows.Entry> held, long total, @Nullable Long next) {}

  private final Machine machine;
  private final Store store;

  HistoryRoutes(Machine machine, Store store) {
    this.machine = machine;
    this.store = store;
  }

  void addTo(Api api) {
    api.get("log", this::log);
    api.get("held", this::held);
  }

  private LogPage log(Call call) {
    String name = call.query("peer");
    UUID peer = name == null ? null : idOf(name);
    Page<SyncLog.Entry> page = store.syncLog().list(peer, call.before(), call.limit());
    return new LogPage(page.items(), page.total(), page.next());
  }

  private HeldPage held(Call call) {
    Page<HeldRows.Entry> page = store.held().list(call.before(), call.limit());
    return new HeldPage(page.items(), page.total(), page.next());
  }

  /** A revoked peer keeps its history, but gives way to a current one of the same name. */
  private UUID idOf(String name) {
    return machine.peers().stream()
        .filter(peer -> peer.name().equals(name))
        .min(Comparator.comparing(Peer::revoked))
        .orElseThrow(() -> noSuchPeer(name))
        .id();
  }

  private static Problem noSuchPeer(String name) {
    return new Problem(
        Problem.Kind.NOT_FOUND,
        "There is no peer named \"%s\". `tandem peers` lists them.".formatted(name));
  }
}
