package io.tandem.sync;

import io.tandem.json.Json;
import io.vertx.core.Future;
import io.vertx.core.shareddata.AsyncMap;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Each peer's appointment. In a cluster all daemons of a machine see the same ones, and each has a
 * copy to go on with when the others are gone.
 */
final class Agenda {
  private final UUID machine;
  private final SharedMap shared;
  private final Map<UUID, Appointment> copies = new ConcurrentHashMap<>();

  Agenda(UUID machine, Cluster cluster) {
    this.machine = machine;
    this.shared = new SharedMap(cluster, "tandem.schedule");
  }

  Optional<Appointment> get(UUID peer) {
    shared
        .get(key(peer))
        .ifPresent(stored -> copies.put(peer, Json.read(stored, Appointment.class)));
    return Optional.ofNullable(copies.get(peer));
  }

  void put(UUID peer, Appointment next) {
    copies.put(peer, next);
    var unused = shared.await(map -> map.put(key(peer), Json.write(next)).map(true), true);
  }

  /** Returns false, changing nothing, if another daemon has changed it first. */
  boolean replace(UUID peer, Appointment seen, Appointment next) {
    boolean replaced = shared.await(map -> swap(map, key(peer), seen, Json.write(next)), true);
    if (replaced) {
      copies.put(peer, next);
    }
    return replaced;
  }

  // Compared as records, since another release may write the same one differently.
  private static Future<Boolean> swap(
      AsyncMap<String, String> map, String key, Appointment seen, String next) {
    return map.putIfAbsent(key, next)
        .compose(
            stored ->
                stored != null && Json.read(stored, Appointment.class).equals(seen)
                    ? map.replaceIfPresent(key, stored, next)
                    : Future.succeededFuture(stored == null));
  }

  private String key(UUID peer) {
    return machine + " " + peer;
  }
}
