package io.tandem.config;

import java.time.Duration;

/**
 * When this machine syncs without being asked.
 *
 * @param quietPeriod how long the application must have been idle before a timed sync starts
 */
public record AutoSync(
    boolean enabled, Duration interval, boolean onStartup, Duration quietPeriod) {

  public static final AutoSync DEFAULT =
      new AutoSync(true, Duration.ofMinutes(15), true, Duration.ofSeconds(30));
}
