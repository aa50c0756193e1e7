package io.tandem.local;

import io.tandem.model.Problem;
import io.tandem.sync.Syncs;
import java.util.List;

/** Compare the rows' content with a peer's, and mend what differs. */
final class VerifyRoutes {
  record Results(List<Syncs.Verified> peers) {}

  private final Syncs syncs;

  VerifyRoutes(Syncs syncs) {
    this.syncs = syncs;
  }

  void addTo(Api api) {
    api.post("verify", this::verify);
  }

  private Results verify(Call call) {
    Body body = call.body("peer", "repair", "prefer");
    if (body.flag("repair") != body.has("prefer")) {
      throw Problem.usage(
          "\"repair\" and \"prefer\" go together: a repair needs the name of the machine whose content stands.");
    }
    return new Results(syncs.verify(body.text("peer"), body.text("prefer")));
  }
}
