package io.tandem.peer;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tandem.model.Problem;
import io.tandem.model.Problem.Kind;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpServerResponse;
import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;

/** Sends the JSON answers of the peer server, errors above all. */
final class Replies {
  private static final Logger LOG = System.getLogger(Replies.class.getName());

  private Replies() {}

  static ObjectNode success() {
    return Api.JSON.createObjectNode().put("success", true);
  }

  /** Answers with an error, or cuts the connection when the answer has already begun. */
  static void fail(HttpServerRequest request, Throwable cause) {
    HttpServerResponse response = request.response();
    if (response.closed() || response.ended()) {
      LOG.log(Level.DEBUG, "A peer's call ended early", cause);
      return;
    }
    Refusal refusal = refusalFor(cause);
    if (response.headWritten()) {
      LOG.log(Level.INFO, "Broke off an answer to a peer: {0}", refusal.getMessage());
      Sockets.cut(request.connection());
      return;
    }
    ObjectNode body =
        Api.JSON
            .createObjectNode()
            .put("success", false)
            .put("error", refusal.code)
            .put("message", refusal.getMessage())
            .put("kind", refusal.kind().name());
    if (refusal.status == 426) {
      body.put("required_version", Api.BASE_VERSION).put("current_version", Api.VERSION);
    }
    if (refusal.status == 401) {
      response.putHeader("WWW-Authenticate", "Bearer");
    }
    if (refusal.retryAfterSeconds > 0) {
      response.putHeader("Retry-After", Long.toString(refusal.retryAfterSeconds));
    }
    response.setStatusCode(refusal.status).putHeader("Content-Type", "application/json");
    response.end(body.toString());

    // Many clients read only once they have sent everything, so the rest is let in and dropped.
    // ConnectionWatch bounds how long that may take.
    if (!request.isEnded()) {
      request.resume();
    }
  }

  private static Refusal refusalFor(Throwable cause) {
    if (cause instanceof Problem problem) {
      return Refusal.of(problem);
    }
    if (cause instanceof UncheckedIOException unchecked) {
      return refusalFor(requireNonNull(unchecked.getCause()));
    }
    if (cause instanceof Inflow.Stalled) {
      return new Refusal(408, Api.BROKEN_STREAM, Kind.FAILED, "The body stopped arriving.");
    }
    if (cause instanceof EOFException) {
      return new Refusal(400, Api.BROKEN_STREAM, Kind.USAGE, "The body ends too early.");
    }
    if (cause instanceof IOException) {
      // Everyday, between machines that sleep and roam: no stack trace.
      LOG.log(
          Level.WARNING,
          "A transfer with a peer broke off: {0}",
          PeerText.printable(cause.toString()));
      return internal(Api.BROKEN_STREAM);
    }
    LOG.log(Level.ERROR, "Could not answer a peer", cause);
    return internal("INTERNAL_ERROR");
  }

  private static Refusal internal(String code) {
    return new Refusal(
        500, code, Kind.FAILED, "The other machine failed to answer. Its log has the cause.");
  }
}
