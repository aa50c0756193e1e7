package io.tandem.cli;

import io.tandem.local.Release;
import io.tandem.model.Problem;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ScopeType;

/** The {@code tandem} program: finds the command, runs it, and turns failures into messages. */
@Command(
    name = "tandem",
    description = "Keeps a PostgreSQL database the same on machines that are often apart.",
    synopsisSubcommandLabel = "COMMAND",
    footer = "%nExit status: 0 done, 1 failed, 2 wrong usage or settings, 3 needs the owner.")
public final class Main implements Callable<Integer> {
  @Option(
      names = "--home",
      paramLabel = "DIR",
      scope = ScopeType.INHERIT,
      description = "The home folder. Default: TANDEM_HOME, else the platform's usual place.")
  @Nullable Path homeFlag;

  @Option(names = "--json", scope = ScopeType.INHERIT, description = "Print the result as JSON.")
  boolean json;

  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      scope = ScopeType.INHERIT,
      description = "Show this help.")
  boolean help;

  @Option(names = "--version", description = "Print the version.")
  boolean version;

  final Map<String, String> env;
  final Terminal terminal;
  private final List<String> args;

  Main(List<String> args, Map<String, String> env, Terminal terminal) {
    this.args = args;
    this.env = env;
    this.terminal = terminal;
  }

  public static void main(String[] args) {
    // picocli would load these types by reflection at every start.
    System.setProperty("picocli.converters.excludes", "java\\.sql\\..*,java\\.time\\..*");
    System.setProperty("picocli.disable.closures", "true");
    System.exit(new Main(List.of(args), System.getenv(), Terminal.system()).execute());
  }

  /** Runs the command line and returns its exit status. */
  int execute() {
    CommandLine line = new CommandLine(this);
    Commands.neededFor(args).forEach(line::addSubcommand);
    line.setExpandAtFiles(false);
    return line.setOut(terminal.helpWriter())
        .setParameterExceptionHandler((mistake, unused) -> report(wrongUsage(mistake)))
        .setExecutionExceptionHandler((failure, command, parsed) -> report(failure))
        .execute(args.toArray(String[]::new));
  }

  @Override
  public Integer call() {
    if (!version) {
      return new Main(List.of("--help"), env, terminal).execute();
    }
    if (json) {
      terminal.printJson("{\"version\":" + Text.quoted(Release.version()) + "}");
    } else {
      terminal.print("tandem " + Release.version());
    }
    return Exit.DONE;
  }

  private static Problem wrongUsage(ParameterException mistake) {
    StringBuilder message = new StringBuilder(String.valueOf(mistake.getMessage()));
    if (mistake instanceof CommandLine.UnmatchedArgumentException unknown
        && !unknown.getSuggestions().isEmpty()) {
      message.append("\nDid you mean ").append(unknown.getSuggestions().get(0)).append('?');
    }
    String command = mistake.getCommandLine().getCommandSpec().qualifiedName();
    return Problem.usage(message + "\nSee `" + command + " --help`.");
  }

  private int report(Exception thrown) {
    Failure failure = Failure.of(thrown);
    // Parsing may have stopped before it came to the option.
    if (json || args.contains("--json")) {
      terminal.printJson(failure.toJson());
    } else {
      terminal.note(failure.message());
    }
    return failure.exitStatus();
  }
}
