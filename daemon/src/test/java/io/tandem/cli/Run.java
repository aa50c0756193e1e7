package io.tandem.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** How one command ended. */
record Run(int status, String out, String err) {
  /** Runs the command line inside this JVM, off a terminal. */
  static Run of(Path home, String... args) {
    return of(home, new StringWriter(), false, args);
  }

  static Run of(Path home, StringWriter err, boolean interactive, String... args) {
    StringWriter out = new StringWriter();
    Terminal terminal =
        new Terminal(new PrintWriter(out, true), new PrintWriter(err, true), interactive);
    int status =
        new Main(List.of(args), Map.of("TANDEM_HOME", home.toString()), terminal).execute();
    return new Run(status, out.toString(), err.toString());
  }

  Node json() throws IOException {
    return Node.parse(out);
  }
}
