package io.tandem.peer;

import io.tandem.home.HomeMachine;
import io.tandem.model.Peer;
import io.tandem.model.Problem;
import io.tandem.sync.LiveLines;
import io.vertx.core.Context;
import io.vertx.core.internal.VertxInternal;
import java.util.HashMap;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Live sync's WebSockets: one to each peer that can be called, and those that peers open here. */
final class LiveSockets implements LiveLines {
  private final PeerClient client;
  private final HomeMachine machine;
  private final Audience audience;
  private final Context context;
  private final Map<UUID, Subscription> subscriptions = new ConcurrentHashMap<>();
  private volatile @Nullable Listener listener;

  LiveSockets(PeerClient client, HomeMachine machine, Audience audience) {
    this.client = client;
    this.machine = machine;
    this.audience = audience;
    context = ((VertxInternal) client.vertx()).createEventLoopContext();
    machine.onChange(this::reviewSoon);
    audience.onArrival(this::retry);
  }

  @Override
  public void listen(Listener newListener) {
    listener = newListener;
    reviewSoon();
  }

  @Override
  public void stopListening() {
    listener = null;
    reviewSoon();
  }

  @Override
  public void retry(Peer peer) {
    retry(peer.id());
  }

  private void retry(UUID peer) {
    Subscription subscription = subscriptions.get(peer);
    if (subscription != null && !subscription.isOpen()) {
      context.runOnContext(nothing -> subscription.connect());
    }
  }

  @Override
  public boolean isListeningTo(Peer peer) {
    Subscription subscription = subscriptions.get(peer.id());
    return subscription != null && subscription.isOpen();
  }

  @Override
  public boolean announce(Peer peer) {
    return audience.announce(peer.id());
  }

  private void reviewSoon() {
    context.runOnContext(nothing -> review());
  }

  /** A peer with a new address, token or certificate gets a new subscription. */
  private void review() {
    Listener now = listener;
    Map<UUID, Subscription> outdated = new HashMap<>(subscriptions);
    for (Peer peer : machine.peers()) {
      Target target = targetOf(peer);
      if (now == null || target == null) {
        continue;
      }
      Subscription before = outdated.get(peer.id());
      if (before != null && before.target().equals(target)) {
        outdated.remove(peer.id());
      } else {
        Subscription fresh = new Subscription(client, peer, target, now);
        subscriptions.put(peer.id(), fresh);
        fresh.connect();
      }
    }
    outdated.forEach(
        (peer, subscription) -> {
          subscriptions.remove(peer, subscription);
          subscription.cancel();
        });
  }

  private @Nullable Target targetOf(Peer peer) {
    try {
      return peer.speaksOnlyBase() ? null : client.targetOf(peer);
    } catch (Problem revokedOrWithoutAddress) {
      return null;
    }
  }
}
