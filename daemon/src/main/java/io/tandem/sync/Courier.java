package io.tandem.sync;

import io.tandem.model.Peer;
import io.tandem.protocol.FileMessages.Wants;
import io.tandem.protocol.Messages;
import io.tandem.protocol.Messages.Receipt;
import io.tandem.protocol.Steps;
import java.io.IOException;
import java.io.InputStream;
import java.util.concurrent.atomic.AtomicLong;

/** Carries files both ways for the side that started a sync, until neither wants any more. */
final class Courier {
  private final Local local;
  private final Peer peer;
  private final Side side;
  private final Remote remote;
  private final Report report;
  private boolean hasFetched;
  private boolean hasDelivered;

  Courier(Local local, Peer peer, Side side, Remote remote, Report report) {
    this.local = local;
    this.peer = peer;
    this.side = side;
    this.remote = remote;
    this.report = report;
  }

  /** Returns this side's final receipt. */
  Receipt fetchFor(Receipt ours) {
    Receipt receipt = ours;
    for (Wants wants; (wants = receipt.wants()) != null; ) {
      receipt = remote.exchange(Steps.GET_FILES, Messages.encode(wants), side::takeFiles);
    }
    report.files(receipt.files(), hasFetched);
    hasFetched = true;
    return receipt;
  }

  /** Returns the peer's final receipt. */
  Receipt deliverFor(Receipt theirs) {
    AtomicLong sent = new AtomicLong();
    Receipt receipt = theirs;
    for (Wants wants; (wants = receipt.wants()) != null; ) {
      InputStream replies =
          new CountedInput(
              local.files.answer(peer, wants),
              bytes -> local.report(peer, "pushing", null, sent.addAndGet(bytes), 0));
      receipt = remote.send(Steps.PUT_FILES, replies, Receipt.class);
    }
    report.files(receipt.files(), hasDelivered);
    hasDelivered = true;
    return receipt;
  }

  /** A file that was missing may have turned up, although no row has changed. */
  void carryMissing() throws IOException {
    if (side.files.areNeeded() && side.agreement.accepts() && !hasFetched) {
      var unused = fetchFor(side.takeFiles(InputStream.nullInputStream()));
    }
    if (side.files.areNeeded() && side.agreement.sends() && !hasDelivered) {
      var unused =
          deliverFor(remote.send(Steps.PUT_FILES, InputStream.nullInputStream(), Receipt.class));
    }
  }
}
