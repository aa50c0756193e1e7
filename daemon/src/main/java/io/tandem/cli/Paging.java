package io.tandem.cli;

import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of a command that lists a page of something long. */
final class Paging {
  @Option(names = "--limit", paramLabel = "N", description = "List at most N. Default: 20.")
  int limit = 20;

  @Option(names = "--before", paramLabel = "ID", description = "List those older than this one.")
  @Nullable Long before;

  String query() {
    return "?limit=" + limit + (before == null ? "" : "&before=" + before);
  }

  static void mentionRest(Node page, Terminal terminal) {
    if (page.has("next")) {
      terminal.note(
          Text.number(page.number("total"))
              + " in all. For older ones, add --before "
              + page.text("next"));
    }
  }
}
