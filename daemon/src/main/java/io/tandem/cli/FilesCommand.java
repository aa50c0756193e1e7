package io.tandem.cli;

import java.io.OutputStream;
import java.nio.file.Path;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "files",
    description = "List the files that rows lack, or get one.",
    subcommands = FilesCommand.Get.class)
final class FilesCommand extends Subcommand {
  @Mixin final Paging paging = new Paging();

  @Override
  public Integer call() {
    show(
        daemon().get("files" + paging.query()),
        body -> {
          print(describe(body));
          Paging.mentionRest(body, terminal());
        });
    return Exit.DONE;
  }

  private static String describe(Node body) {
    StringJoiner lines = new StringJoiner("\n");
    if (body.list("missing").isEmpty()) {
      lines.add("No file is missing.");
    } else {
      Grid grid = new Grid().row("ID", "TABLE", "PATH", "REASON");
      for (Node file : body.list("missing")) {
        grid.row(file.text("id"), file.text("entity_type"), file.text("path"), file.text("reason"));
      }
      lines.add(grid.toString());
      lines.add(Text.count(body.number("total"), "file") + " missing. Each sync asks again.");
    }
    if (body.number("cache_bytes") > 0) {
      lines.add(
          "The cache holds %s of %s bytes."
              .formatted(
                  Text.number(body.number("cache_bytes")),
                  Text.number(body.number("cache_limit"))));
    }
    return lines.toString();
  }

  @Command(name = "get", description = "Fetch a row's file into its root, unless it is there.")
  static final class Get extends Subcommand {
    @Parameters(index = "0", paramLabel = "TABLE", description = "The table of the row.")
    String table = "";

    @Parameters(index = "1", paramLabel = "PATH", description = "The value of its file column.")
    String path = "";

    @Option(
        names = {"-o", "--output"},
        paramLabel = "FILE",
        description = "Also save a copy there.")
    @Nullable Path output;

    @Option(names = "--force", description = "Replace that file if it exists.")
    boolean force;

    @Override
    public Integer call() {
      String route = "files/" + Client.encode(table) + "?path=" + Client.encode(path);
      long bytes =
          output == null
              ? daemon().download(route, OutputStream.nullOutputStream())
              : Saving.save(daemon(), route, output, force);
      String place = output == null ? "under its root" : "in " + output;
      if (wantsJson()) {
        terminal().printJson("{\"bytes\":" + bytes + "}");
      } else {
        print("The file is %s (%s).".formatted(place, Text.count(bytes, "byte")));
      }
      return Exit.DONE;
    }
  }
}
