package io.tandem.model;

/** The version of a row that a peer of protocol 1.0 is known to have had. */
public record Known(long writer, long counter, long time) {
  public static Known of(Version version) {
    return new Known(version.writer(), version.counter(), version.time());
  }

  boolean is(Version version) {
    return writer == version.writer() && counter == version.counter();
  }

  /** Such a peer may keep only whole seconds. */
  boolean hasTimeOf(Version version) {
    return version.time() == time || version.time() == time - Math.floorMod(time, 1_000_000);
  }
}
