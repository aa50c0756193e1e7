package io.tandem.cli;

import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(name = "invite", description = "Print a code with which one other machine can join.")
final class InviteCommand extends Subcommand {
  @Mixin final Admission admission = new Admission();

  @Override
  public Integer call() {
    show(daemon().post("invites", admission.fields()), this::describe);
    return Exit.DONE;
  }

  private void describe(Node invite) {
    print(invite.text("code"));
    terminal()
        .note(
            "On the other machine, run `tandem join` with this code. It works once, until "
                + Text.time(invite.text("expires_at"))
                + ".");
    for (Node warning : invite.list("warnings")) {
      terminal().note("Warning: " + warning.text());
    }
  }
}
