package io.tandem.model;

import org.jspecify.annotations.Nullable;

/**
 * One thing that {@code doctor} looked at.
 *
 * @param fix what to do about it; null when nothing is wrong
 */
public record Check(String name, State state, String detail, @Nullable String fix) {
  public enum State {
    OK,
    /** Worth knowing, and perhaps meant. */
    WARNING,
    FAILED
  }

  public static Check ok(String name, String detail) {
    return new Check(name, State.OK, detail, null);
  }

  public static Check warning(String name, String detail, String fix) {
    return new Check(name, State.WARNING, detail, fix);
  }

  public static Check failed(String name, String detail, String fix) {
    return new Check(name, State.FAILED, detail, fix);
  }

  public static Check failed(String name, Problem problem) {
    return explained(name, State.FAILED, problem.getMessage());
  }

  /** From a message whose first sentence is the cause, and whose rest is the fix. */
  public static Check explained(String name, State state, String message) {
    String[] parts = message.split("(?<=\\.)\\s+(?=\\p{Lu})", 2);
    String fix = parts.length == 2 ? parts[1] : "Correct that, then run `tandem doctor` again.";
    return new Check(name, state, parts[0], fix);
  }
}
