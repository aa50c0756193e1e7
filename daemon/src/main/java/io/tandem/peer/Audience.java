package io.tandem.peer;

import io.tandem.home.HomeMachine;
import io.tandem.home.PeerEntry;
import io.tandem.model.Problem;
import io.vertx.core.http.HttpConnection;
import io.vertx.core.http.ServerWebSocket;
import io.vertx.ext.web.RoutingContext;
import java.util.List;
import java.util.Objects;
import java.util.UUID;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;

/** The peers that have opened a WebSocket here, to be told when this machine has news. */
final class Audience {
  private record Member(PeerEntry peer, ServerWebSocket socket) {}

  private final HomeMachine machine;
  private final int socketsPerPeer;
  private final List<Member> members = new CopyOnWriteArrayList<>();
  private volatile Consumer<UUID> onArrival = peer -> {};

  Audience(HomeMachine machine, int socketsPerPeer) {
    this.machine = machine;
    this.socketsPerPeer = socketsPerPeer;
    machine.onChange(this::dropRevoked);
  }

  void onArrival(Consumer<UUID> listener) {
    onArrival = listener;
  }

  /** Answers a request that has passed the guards. */
  void admit(RoutingContext routing, ConnectionWatch watch) {
    if (!(Guards.caller(routing) instanceof Caller.Known caller)
        || !routing.request().canUpgradeToWebSocket()) {
      throw Problem.usage("This route is a WebSocket. Open it with a WebSocket client.");
    }
    HttpConnection connection = routing.request().connection();
    routing
        .request()
        .toWebSocket()
        .onSuccess(
            socket -> {
              watch.forget(connection);
              add(new Member(caller.peer(), socket));
            })
        .onFailure(cause -> connection.close());
  }

  /** Returns false if the peer has no socket here. */
  boolean announce(UUID peer) {
    List<Member> listening = of(peer);
    for (Member member : listening) {
      // A peer that has yet to read earlier announcements needs no further one.
      if (!member.socket().isClosed() && !isBehind(member.socket())) {
        var unused = member.socket().writeTextMessage(Api.NEWS);
      }
    }
    return !listening.isEmpty();
  }

  private static boolean isBehind(ServerWebSocket socket) {
    try {
      return socket.writeQueueFull();
    } catch (IllegalStateException closedMeanwhile) {
      return true;
    }
  }

  private void add(Member member) {
    members.add(member);
    member.socket().closeHandler(nothing -> members.remove(member));
    member.socket().exceptionHandler(cause -> drop(member));
    // A listener has nothing to say but goodbye.
    member.socket().frameHandler(frame -> drop(member));

    // The oldest gives way, since it is most likely left from a connection that broke unnoticed.
    List<Member> same = of(member.peer().id());
    if (same.size() > socketsPerPeer) {
      drop(same.get(0));
    }
    // The token may have been revoked during the upgrade.
    dropRevoked();
    onArrival.accept(member.peer().id());
  }

  private void dropRevoked() {
    members.stream().filter(member -> !isStillPaired(member.peer())).forEach(this::drop);
  }

  private boolean isStillPaired(PeerEntry admitted) {
    return machine
        .book()
        .roster()
        .peer(admitted.id())
        .filter(now -> Objects.equals(now.tokenId(), admitted.tokenId()))
        .isPresent();
  }

  private void drop(Member member) {
    members.remove(member);
    Sockets.cut(member.socket());
  }

  private List<Member> of(UUID peer) {
    return members.stream().filter(member -> member.peer().id().equals(peer)).toList();
  }
}
