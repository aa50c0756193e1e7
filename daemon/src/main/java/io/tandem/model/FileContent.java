package io.tandem.model;

import java.util.regex.Pattern;

/**
 * What a file holds.
 *
 * @param sha256 in lower-case hex, and so safe as a file name
 * @param modified microseconds since 1970
 */
public record FileContent(String sha256, long size, long modified) {
  private static final Pattern SHA256 = Pattern.compile("[0-9a-f]{64}");

  public FileContent {
    if (!SHA256.matcher(sha256).matches() || size < 0) {
      throw new IllegalArgumentException("not a digest and a size");
    }
  }

  public boolean isSameAs(FileContent other) {
    return sha256.equals(other.sha256);
  }

  /** A total order, so that two machines pick the same file. */
  public boolean isNewerThan(FileContent other) {
    return modified != other.modified
        ? modified > other.modified
        : sha256.compareTo(other.sha256) > 0;
  }
}
