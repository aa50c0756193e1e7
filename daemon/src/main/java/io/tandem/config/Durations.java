package io.tandem.config;

import java.math.BigDecimal;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Lengths of time as the owner writes them, in tandem.yaml and to the local API alike. */
public final class Durations {
  static final String FORM = "a number with a unit, such as 500ms, 30s, 15m, 2h or 1d";

  private static final Pattern DURATION = Pattern.compile("(\\d{1,9}(?:\\.\\d{1,2})?) ?([a-z]+)");
  private static final Map<String, Integer> MILLIS_PER_UNIT =
      Map.of("ms", 1, "s", 1000, "m", 60_000, "min", 60_000, "h", 3_600_000, "d", 86_400_000);

  private Durations() {}

  static Optional<Duration> parse(String text) {
    if (text.equals("0")) {
      return Optional.of(Duration.ZERO);
    }
    Matcher parts = DURATION.matcher(text);
    return Optional.ofNullable(parts.matches() ? MILLIS_PER_UNIT.get(parts.group(2)) : null)
        .map(unit -> new BigDecimal(parts.group(1)).multiply(BigDecimal.valueOf(unit)))
        .map(millis -> Duration.ofMillis(millis.longValue()));
  }

  /** In the largest unit that loses nothing. */
  public static String format(Duration duration) {
    long millis = duration.toMillis();
    for (String unit : millis == 0 ? List.of("s") : List.of("d", "h", "m", "s")) {
      int size = MILLIS_PER_UNIT.getOrDefault(unit, 1);
      if (millis % size == 0) {
        return millis / size + unit;
      }
    }
    return millis + "ms";
  }
}
