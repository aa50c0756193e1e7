package io.tandem.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.tandem.model.TableChoice;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs a few seeds, or those of {@code -Dseeds=FIRST-LAST}. See docs/simulation.md. */
class SimulationTest {
  private static final String SHORT_RUN = "1-8";

  // Held rows and restores are expected here by the thousand.
  private final Logger log = Logger.getLogger("io.tandem");

  @Test
  void machinesConvergeAndLoseNoWrite(@TempDir Path folder) throws Exception {
    String[] range = System.getProperty("seeds", SHORT_RUN).split("-", -1);
    long first = Long.parseLong(range[0]);
    long last = Long.parseLong(range[range.length - 1]);
    Map<String, Integer> tally = new TreeMap<>();
    List<String> failures = new ArrayList<>();

    Level usual = log.getLevel();
    log.setLevel(Level.SEVERE);
    try (Fleet fleet = new Fleet(folder, TableChoice.ALL)) {
      for (long seed = first; seed <= last; seed++) {
        Trace trace = Simulation.run(seed, fleet, tally);
        if (!trace.isClean()) {
          failures.add(trace.summary());
          System.out.println(trace);
        }
        if (seed % 50 == 0 || seed == last) {
          System.out.printf("Seeds %d-%d: %d failed. %s%n", first, seed, failures.size(), tally);
        }
      }
    } finally {
      log.setLevel(usual);
    }

    assertThat(tally).as("what the seeds did").isNotEmpty();
    assertThat(failures).isEmpty();
  }
}
