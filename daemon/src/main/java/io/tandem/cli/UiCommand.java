package io.tandem.cli;

import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(name = "ui", description = "Open the page in a browser, signed in.")
final class UiCommand extends Subcommand {
  @Option(names = "--print", description = "Print the link, and open no browser.")
  boolean onlyPrint;

  @Override
  public Integer call() {
    show(daemon().post("sign-in/links", new Fields()), this::openOrPrint);
    return Exit.DONE;
  }

  private void openOrPrint(Node link) {
    String url = link.text("url");
    if (!onlyPrint && WebBrowser.open(url, env())) {
      terminal().note("The page is opening in your browser. If not, run `tandem ui --print`.");
      return;
    }
    print(url);
    terminal()
        .note(
            "Open this link in a browser on this machine, or through an SSH tunnel. It works once, until "
                + Text.time(link.text("expires_at"))
                + ".");
  }
}
