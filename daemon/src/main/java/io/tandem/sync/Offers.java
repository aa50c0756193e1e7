package io.tandem.sync;

import io.tandem.model.Column;
import io.tandem.model.Digest;
import io.tandem.model.IdRanges;
import io.tandem.model.Machine;
import io.tandem.model.Peer;
import io.tandem.model.RowIdentity;
import io.tandem.model.Table;
import io.tandem.model.TableState;
import io.tandem.protocol.Messages.Greeting;
import io.tandem.protocol.Offer;
import io.tandem.protocol.Offer.OfferedTable;
import io.tandem.store.Schema;
import io.tandem.store.StoreSettings;
import java.time.Clock;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;

/** Makes this machine's offers and remembers its peers', so that a greeting is a few bytes. */
final class Offers {

  record Ours(Schema schema, Peer peer, Offer offer, String digest) {}

  record Theirs(Offer offer, String digest) {}

  private final Machine machine;
  private final StoreSettings settings;
  private final Clock clock;
  private final Map<UUID, Ours> ours = new ConcurrentHashMap<>();
  private final Map<UUID, Theirs> theirs = new ConcurrentHashMap<>();

  Offers(Machine machine, StoreSettings settings, Clock clock) {
    this.machine = machine;
    this.settings = settings;
    this.clock = clock;
  }

  Ours ours(Schema schema, Peer peer) {
    Ours last = ours.get(peer.id());
    if (last == null
        || !last.schema().equals(schema)
        || last.peer().readOnly() != peer.readOnly()) {
      Offer offer = make(schema, peer);
      last = new Ours(schema, peer, offer, offer.digest());
      ours.put(peer.id(), last);
    }
    return last;
  }

  /** The offer that this peer was last made. */
  Optional<Ours> ours(Peer peer) {
    return Optional.ofNullable(ours.get(peer.id()));
  }

  Optional<Theirs> theirs(Peer peer) {
    return Optional.ofNullable(theirs.get(peer.id()));
  }

  Greeting greeting(Ours own, boolean withOffer, boolean syncing) {
    OptionalInt range = machine.idRange();
    return new Greeting(
        own.digest(),
        withOffer ? own.offer() : null,
        theirs(own.peer()).map(Theirs::digest).orElse(null),
        syncing,
        clock.instant(),
        range.isPresent() ? range.getAsInt() : null,
        machine.knownIdRanges());
  }

  void hear(Peer peer, Greeting greeting) {
    Offer offer = greeting.offer();
    if (offer != null) {
      theirs.put(peer.id(), new Theirs(offer, greeting.offerDigest()));
    }
    Set<Integer> ranges =
        greeting.knownIdRanges().stream()
            .filter(range -> range >= IdRanges.FIRST && range <= IdRanges.LAST)
            .collect(Collectors.toSet());
    if (!machine.knownIdRanges().containsAll(ranges)) {
      machine.learnIdRanges(ranges);
    }
  }

  private Offer make(Schema schema, Peer peer) {
    Map<String, TableState.State> withheld = new HashMap<>();
    schema.others().forEach(table -> withheld.put(Digest.hex(table.name()), table.state()));
    return new Offer(
        schema.tables().stream().map(this::describe).toList(),
        withheld,
        settings.maxRowBytes(),
        true,
        !peer.readOnly());
  }

  private OfferedTable describe(Table table) {
    SortedMap<String, String> columns = new TreeMap<>();
    for (Column column : table.columns()) {
      columns.put(
          column.name(), column.type() + (column.isReference() ? " with a foreign key" : ""));
    }
    SortedMap<String, String> rules = new TreeMap<>();
    String kept = table.identity().kind() == RowIdentity.Kind.SEQUENCE ? " from a sequence" : "";
    rules.put("identity", table.identity().columns() + kept);
    rules.put("grace_period", settings.gracePeriod().toMillis() + "ms");
    Optional.ofNullable(table.settings().timestamp())
        .ifPresent(column -> rules.put("timestamp", column));
    Optional.ofNullable(table.settings().softDelete())
        .ifPresent(column -> rules.put("soft_delete", column));
    if (table.settings().parent().follows()) {
      rules.put("follows_parent", String.valueOf(table.settings().parent().column()));
    }
    table
        .settings()
        .local()
        .conditional()
        .forEach(
            rule ->
                rules.put(
                    "local_when of " + rule.column(),
                    rule.when() + " in " + new TreeSet<>(rule.isOneOf())));
    return new OfferedTable(table.name(), table.epoch(), columns, rules);
  }
}
