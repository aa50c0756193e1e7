package io.tandem.cli;

import static java.util.Objects.requireNonNull;

import io.tandem.home.Home;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** What every command has at hand. Its {@code call} returns the exit status. */
abstract class Subcommand implements Callable<Integer> {
  @Spec @Nullable CommandSpec spec;

  private Main main() {
    return (Main) requireNonNull(spec).root().userObject();
  }

  final Map<String, String> env() {
    return main().env;
  }

  final Home home() {
    return Home.locate(main().homeFlag, env());
  }

  final Terminal terminal() {
    return main().terminal;
  }

  final boolean wantsJson() {
    return main().json;
  }

  final Client daemon() {
    return Client.of(home(), env());
  }

  /** Prints an answer as it came under {@code --json}, and else in words. */
  final void show(Answer answer, Consumer<Node> inWords) {
    if (wantsJson()) {
      terminal().printJson(answer.json());
    } else {
      inWords.accept(answer.body());
    }
  }

  final void print(String text) {
    terminal().print(text);
  }
}
