package io.tandem.cli;

import java.util.StringJoiner;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(name = "held", description = "List rows that arrived but cannot be stored, and why.")
final class HeldCommand extends Subcommand {
  private static final int PREVIEW_WIDTH = 100;
  private static final int VALUE_WIDTH = 36;

  @Mixin final Paging paging = new Paging();

  @Override
  public Integer call() {
    Answer answer = daemon().get("held" + paging.query());
    show(answer, this::list);
    return answer.body().number("total") > 0 ? Exit.NEEDS_OWNER : Exit.DONE;
  }

  private void list(Node page) {
    if (page.number("total") == 0) {
      print("No rows are held here.");
      return;
    }
    for (Node row : page.list("held")) {
      print(
          "%s, row %s, since %s\n  %s\n  %s\n"
              .formatted(
                  Text.oneLine(row.text("entity_type")),
                  row.text("entity_uuid"),
                  Text.time(row.text("since")),
                  row.has("snapshot") ? preview(row.get("snapshot")) : "(a delete)",
                  Text.oneLine(row.text("reason"))));
    }
    print("Remove the cause on either machine. Held rows are tried again at every sync.");
    Paging.mentionRest(page, terminal());
  }

  private static String preview(Node snapshot) {
    StringJoiner values = new StringJoiner(", ");
    for (String column : snapshot.names()) {
      String value = snapshot.has(column) ? snapshot.text(column) : "NULL";
      values.add(column + "=" + Text.cut(value, VALUE_WIDTH));
    }
    return Text.cut(Text.oneLine(values.toString()), PREVIEW_WIDTH);
  }
}
