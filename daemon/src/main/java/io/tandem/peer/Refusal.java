package io.tandem.peer;

import io.tandem.model.Problem;
import io.tandem.protocol.EntityList;

/** A problem that the protocol answers with a status and code of its own. */
final class Refusal extends Problem {
  private static final long serialVersionUID = 1L;

  final int status;
  final String code;
  final long retryAfterSeconds;

  private Refusal(int status, String code, Kind kind, String message, long retryAfterSeconds) {
    super(kind, message);
    this.status = status;
    this.code = code;
    this.retryAfterSeconds = retryAfterSeconds;
  }

  Refusal(int status, String code, Kind kind, String message) {
    this(status, code, kind, message, kind == Kind.BUSY ? 1 : 0);
  }

  static Refusal of(Problem problem) {
    if (problem instanceof Refusal refusal) {
      return refusal;
    }
    if (problem instanceof EntityList.TooMany) {
      return new Refusal(413, "PAYLOAD_TOO_LARGE", Kind.INVALID, problem.getMessage());
    }
    Kind kind = problem.kind();
    String message = problem.getMessage();
    return switch (kind) {
      case USAGE -> new Refusal(400, "BAD_REQUEST", kind, message);
      case REFUSED -> new Refusal(403, "FORBIDDEN", kind, message);
      case NOT_FOUND -> new Refusal(404, "NOT_FOUND", kind, message);
      case DECISION -> new Refusal(409, "DECISION_NEEDED", kind, message);
      case INVALID -> new Refusal(422, "INVALID_ENTITY", kind, message);
      case BUSY -> new Refusal(423, "LOCKED", kind, message);
      case INCOMPATIBLE -> new Refusal(426, "VERSION_MISMATCH", kind, message);
      case FAILED -> new Refusal(500, "FAILED", kind, message);
    };
  }

  /** What a status means, whether or not the peer that sent it knows of kinds. */
  static Kind kindOf(int status) {
    return switch (status) {
      case 400 -> Kind.USAGE;
      case 401, 403 -> Kind.REFUSED;
      case 404, 405, 501 -> Kind.NOT_FOUND;
      case 409 -> Kind.DECISION;
      case 413, 422 -> Kind.INVALID;
      case 423, 429 -> Kind.BUSY;
      case 426 -> Kind.INCOMPATIBLE;
      default -> Kind.FAILED;
    };
  }

  static Refusal unauthorized(String message) {
    return new Refusal(401, "UNAUTHORIZED", Kind.REFUSED, message);
  }

  static Refusal tooLarge(long limit) {
    String message = "The body is over the limit of " + limit + " bytes. Send it in smaller parts.";
    return new Refusal(413, "PAYLOAD_TOO_LARGE", Kind.INVALID, message);
  }

  static Refusal tooMany(String what, long seconds) {
    String message = "Too many %s. Try again in %d s.".formatted(what, seconds);
    return new Refusal(429, "RATE_LIMITED", Kind.BUSY, message, seconds);
  }
}
