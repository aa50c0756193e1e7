package io.tandem.cli;

import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(name = "join", description = "Pair with the machine that printed an invite.")
final class JoinCommand extends Subcommand {
  @Parameters(
      arity = "1..*",
      paramLabel = "CODE",
      description = "The invite. Spaces and line breaks in it do no harm.")
  List<String> pieces = new ArrayList<>();

  @Mixin final ExistingRows existing = new ExistingRows();

  @Override
  public Integer call() {
    Fields request = existing.fields().with("code", String.join("", pieces));
    show(daemon().post("join", request), peer -> print(paired(peer)));
    return Exit.DONE;
  }

  static String paired(Node peer) {
    return "Paired with "
        + peer.text("name")
        + ". With auto-sync on, the first sync starts now; `tandem sync` waits for it.";
  }
}
