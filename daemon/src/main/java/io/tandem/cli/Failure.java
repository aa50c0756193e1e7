package io.tandem.cli;

import io.tandem.model.Problem;

/** Why a command failed, in the shape of the local API's errors. */
record Failure(String code, String message) {

  /** Carries the daemon's own error up to {@link Main}. */
  static final class Reported extends RuntimeException {
    private static final long serialVersionUID = 1L;
    private final String code;

    Reported(String code, String message) {
      super(message);
      this.code = code;
    }
  }

  static Failure of(Exception thrown) {
    if (thrown instanceof Reported reported) {
      return new Failure(reported.code, String.valueOf(reported.getMessage()));
    }
    if (thrown instanceof Problem problem) {
      return new Failure(problem.kind().name(), problem.getMessage());
    }
    return new Failure(
        "INTERNAL", "Tandem met an unexpected error. Please report it: " + Text.trail(thrown));
  }

  int exitStatus() {
    return switch (code) {
      case "USAGE", "NOT_FOUND", "TOO_LARGE" -> Exit.USAGE;
      case "DECISION" -> Exit.NEEDS_OWNER;
      default -> Exit.FAILED;
    };
  }

  String toJson() {
    return new Fields().with("success", false).with("error", code).with("message", message).json();
  }
}
