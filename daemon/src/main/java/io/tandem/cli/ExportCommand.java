package io.tandem.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tandem.model.Problem;
import java.io.IOException;
import java.nio.file.Path;
import java.util.StringJoiner;
import java.util.zip.ZipFile;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "export", description = "Write a ZIP of a row, its descendants and their files.")
final class ExportCommand extends Subcommand {
  @Parameters(index = "0", paramLabel = "TABLE", description = "The table of the row.")
  String table = "";

  @Parameters(
      index = "1",
      paramLabel = "KEY",
      description = "Its primary key, with commas between several columns.")
  String key = "";

  @Option(
      names = {"-o", "--output"},
      paramLabel = "FILE",
      description = "Default: TABLE-KEY.zip.")
  @Nullable Path output;

  @Option(names = "--force", description = "Replace that file if it exists.")
  boolean force;

  @Override
  public Integer call() {
    Path zip =
        output != null ? output : Path.of((table + "-" + key).replaceAll("[^\\w.-]", "_") + ".zip");
    String route = "export/" + Client.encode(table) + "?key=" + Client.encode(key);
    var unused = Saving.save(daemon(), route, zip, force);
    Answer manifest = manifestOf(zip);
    show(manifest, body -> print(describe(body, zip)));
    return manifest.body().list("missing").isEmpty() ? Exit.DONE : Exit.NEEDS_OWNER;
  }

  private static Answer manifestOf(Path file) {
    try (ZipFile zip = new ZipFile(file.toFile())) {
      byte[] bytes = zip.getInputStream(zip.getEntry("manifest.json")).readAllBytes();
      String json = new String(bytes, UTF_8);
      return new Answer(json, Node.parse(json));
    } catch (IOException e) {
      throw Problem.failed("Cannot read " + file + " back. Delete it, and export again.", e);
    }
  }

  private static String describe(Node manifest, Path zip) {
    StringJoiner lines = new StringJoiner("\n");
    lines.add(
        "Wrote %s and %s to %s."
            .formatted(
                Text.count(manifest.number("rows"), "row"),
                Text.count(manifest.number("files"), "file"),
                zip));
    for (Node file : manifest.list("missing")) {
      lines.add(Text.oneLine("Left out %s: %s".formatted(file.text("path"), file.text("message"))));
    }
    return lines.toString();
  }
}
