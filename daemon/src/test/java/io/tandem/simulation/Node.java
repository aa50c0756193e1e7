package io.tandem.simulation;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tandem.model.Peer;
import io.tandem.model.Problem;
import io.tandem.model.Scopes;
import io.tandem.protocol.Messages;
import io.tandem.protocol.Steps;
import io.tandem.store.Store;
import io.tandem.store.StoreSettings;
import io.tandem.store.postgres.DatabaseUrl;
import io.tandem.store.postgres.PostgresStore;
import io.tandem.sync.Cluster;
import io.tandem.sync.Engine;
import io.tandem.sync.Line;
import io.tandem.sync.SyncLock;
import io.vertx.core.Vertx;
import java.io.File;
import java.io.InputStream;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.UUID;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** One simulated machine: its database, its home folder, and the real store and engine. */
final class Node implements AutoCloseable {
  // Never reached: the simulation says when a lease lapses, so that load cannot change a run.
  private static final Duration LEASE = Duration.ofDays(1);

  final MemoryMachine machine;
  final AppDatabase database;
  private final Vertx vertx;
  private final Path spool;
  private StoreSettings settings;
  private final String emptyBackup;
  private PostgresStore store;
  private Engine engine;
  private SortedMap<RowName, Content> rows = new TreeMap<>();
  private long millis;
  private boolean isDown;
  private Node visitor;

  Node(MemoryMachine machine, String schema, StoreSettings settings, Vertx vertx, Path spool) {
    this.database = new AppDatabase(schema);
    this.machine = machine;
    this.settings = settings;
    this.vertx = vertx;
    this.spool = spool;
    store = openStore();
    database.installControls();
    database.setClock(1);
    var unused = store.schema();
    emptyBackup = database.backUp();
  }

  /** Makes this a new machine with an empty database. The store is kept, being slow to open. */
  void reset(List<Peer> peers) {
    machine.pairAnew(peers);
    restore(emptyBackup);
  }

  void start(UnaryOperator<Store> watch, Function<Peer, Line> lines) {
    isDown = false;
    SyncLock lock = new SyncLock(vertx, id(), Cluster.NONE, LEASE);
    InstantSource time = () -> Instant.ofEpochMilli(millis);
    engine =
        new Engine(
            machine,
            watch.apply(store),
            settings,
            lines,
            lock,
            spool,
            time.withZone(ZoneOffset.UTC));
    engine.start();
  }

  /** From now on, nothing that the daemon does reaches its database or the network. */
  void crash() {
    isDown = true;
  }

  void stop() {
    crash();
    if (engine != null) {
      lapseLease();
      engine.close();
      engine = null;
    }
    Stream.of(spool.toFile().listFiles()).forEach(File::delete);
  }

  void limit(Scopes scopes) {
    if (!scopes.equals(settings.scopes())) {
      settings = Fleet.settings(settings.tables(), scopes);
      reopenStore();
    }
  }

  void reopenStore() {
    store.close();
    store = openStore();
  }

  boolean isDown() {
    return isDown;
  }

  Engine engine() {
    return engine;
  }

  /** Notes who may be left holding this machine's lock, if a goodbye gets lost. */
  void visitedBy(Node caller) {
    visitor = caller;
  }

  void lapseLeaseUnlessHeldBy(Node peer) {
    if (visitor != peer) {
      lapseLease();
    }
  }

  void foldLog() {
    store.replica().foldIfIdle();
  }

  void restore(String backup) {
    database.restore(backup);
  }

  void setClock(long now) {
    millis = now;
    database.setClock(now);
  }

  long millis() {
    return millis;
  }

  UUID id() {
    return machine.id();
  }

  void readRows() {
    rows = database.rows();
  }

  /** The committed rows, as last read. */
  SortedMap<RowName, Content> rows() {
    return rows;
  }

  Content content(RowName row) {
    return rows.getOrDefault(row, Content.ABSENT);
  }

  boolean hasChild(RowName row) {
    return rows.entrySet().stream()
        .anyMatch(other -> !other.getKey().equals(row) && other.getValue().parents().contains(row));
  }

  @Override
  public void close() throws SQLException {
    stop();
    store.close();
    database.close();
  }

  @Override
  public String toString() {
    return machine.name();
  }

  /** An opening that is refused ends its caller's earlier session, just as a lapse does. */
  private void lapseLease() {
    if (visitor != null) {
      Peer caller = visitor.machine.asPeer();
      visitor = null;
      InputStream stale =
          Messages.encode(new Messages.Open("stale", null, false, false, false, false));
      assertThatThrownBy(() -> engine.responder().answer(caller, Steps.OPEN, stale))
          .isInstanceOf(Problem.class);
    }
  }

  private PostgresStore openStore() {
    return PostgresStore.open(
        DatabaseUrl.parse(database.url, Map.of()), () -> {}, settings, machine);
  }
}
