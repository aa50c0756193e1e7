package io.tandem.benchmark;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.function.BooleanSupplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Programs, ports and waiting. Whatever fails ends the section. */
final class Os {
  private static final Duration PATIENCE = Duration.ofMinutes(5);

  private Os() {}

  /** Waits for a program, and returns what it printed. */
  static String run(ProcessBuilder program) {
    Process process = unchecked(() -> program.redirectErrorStream(true).start());
    String output =
        new String(unchecked(() -> process.getInputStream().readAllBytes()), UTF_8).strip();
    if (unchecked(process::waitFor) != 0) {
      throw new IllegalStateException(program.command().get(0) + " failed: " + output);
    }
    return output;
  }

  static Optional<Path> onPath(String program) {
    return Pattern.compile(File.pathSeparator)
        .splitAsStream(System.getenv("PATH"))
        .map(folder -> Path.of(folder, program))
        .filter(Files::isExecutable)
        .findFirst();
  }

  /** A figure from a file under {@code /proc}, in MB; not a number where there is no such file. */
  static double megabytes(long pid, String file, String field) {
    try (Stream<String> lines = Files.lines(Path.of("/proc/" + pid, file))) {
      return lines
          .filter(line -> line.startsWith(field + ":"))
          .mapToDouble(line -> Long.parseLong(line.replaceAll("\\D", "")) / 1024.0)
          .findFirst()
          .orElse(Double.NaN);
    } catch (IOException e) {
      return Double.NaN;
    }
  }

  static double seconds(Runnable work) {
    long start = System.nanoTime();
    work.run();
    return (System.nanoTime() - start) / 1e9;
  }

  static void await(String what, BooleanSupplier done) {
    long start = System.nanoTime();
    while (!done.getAsBoolean()) {
      if (System.nanoTime() - start > PATIENCE.toNanos()) {
        throw new IllegalStateException("Gave up waiting for " + what + ".");
      }
      pause(Duration.ofMillis(10));
    }
  }

  static void pause(Duration time) {
    unchecked(
        () -> {
          Thread.sleep(time.toMillis());
          return time;
        });
  }

  static <T> T unchecked(Callable<T> work) {
    try {
      return work.call();
    } catch (RuntimeException e) {
      throw e;
    } catch (Exception e) {
      throw new IllegalStateException(e);
    }
  }
}
