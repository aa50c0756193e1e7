package io.tandem.cli;

import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "peers",
    description = "List, add, move or revoke paired machines.",
    subcommands = {PeersCommand.Add.class, PeersCommand.SetUrl.class, PeersCommand.Revoke.class})
final class PeersCommand extends Subcommand {
  static final String NONE =
      "No peers yet. Run `tandem invite` here, then `tandem join` on the other machine.";

  @Override
  public Integer call() {
    show(daemon().get("peers"), answer -> list(answer.list("peers")));
    return Exit.DONE;
  }

  private void list(List<Node> peers) {
    Grid grid = new Grid().row("NAME", "ACCESS", "ADDRESS", "LAST HANDSHAKE", "ID");
    for (Node peer : peers) {
      grid.row(
          peer.text("name"),
          access(peer),
          peer.has("url") ? peer.text("url") : "(it calls us)",
          Text.time(peer.text("last_handshake")),
          peer.text("peer_id"));
    }
    print(peers.isEmpty() ? NONE : grid.toString());
  }

  private static String access(Node peer) {
    if (peer.is("revoked")) {
      return "revoked";
    }
    return peer.is("read_only") ? "read-only" : "read-write";
  }

  @Command(name = "add", description = "Pair with a machine by its address and a token it made.")
  static final class Add extends Subcommand {
    @Parameters(paramLabel = "URL", description = "The peer's address.")
    String url = "";

    @Option(
        names = "--token",
        required = true,
        paramLabel = "TOKEN",
        description = "What `tandem token create` printed there.")
    String token = "";

    @Option(
        names = "--fingerprint",
        paramLabel = "SHA256",
        description = "Its certificate's fingerprint, unless the system trusts that certificate.")
    @Nullable String fingerprint;

    @Mixin final ExistingRows existing = new ExistingRows();

    @Override
    public Integer call() {
      Fields request =
          existing.fields().with("url", url).with("token", token).with("fingerprint", fingerprint);
      show(daemon().post("peers", request), peer -> print(JoinCommand.paired(peer)));
      return Exit.DONE;
    }
  }

  @Command(name = "set-url", description = "Change the address at which a peer is called.")
  static final class SetUrl extends Subcommand {
    @Parameters(index = "0", paramLabel = "NAME", description = "The peer.")
    String name = "";

    @Parameters(index = "1", paramLabel = "URL", description = "Its new address.")
    String url = "";

    @Override
    public Integer call() {
      show(
          daemon().post("peers/" + Client.encode(name) + "/url", new Fields().with("url", url)),
          peer -> print(peer.text("name") + " is now called at " + peer.text("url") + "."));
      return Exit.DONE;
    }
  }

  @Command(name = "revoke", description = "Refuse a peer from its next request on.")
  static final class Revoke extends Subcommand {
    @Parameters(paramLabel = "NAME", description = "The peer.")
    String name = "";

    @Override
    public Integer call() {
      show(
          daemon().post("peers/" + Client.encode(name) + "/revoke", new Fields()),
          peer -> print("Revoked " + peer.text("name") + ". It keeps the rows it already has."));
      return Exit.DONE;
    }
  }
}
