package io.tandem.local;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.vertx.ext.web.RoutingContext;
import java.security.MessageDigest;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Decides from its headers alone whether a request may go on. */
final class Gate {
  // Any port, because the owner may come through an SSH tunnel.
  private static final Pattern LOOPBACK_HOST =
      Pattern.compile("(127\\.0\\.0\\.1|localhost|\\[::1])(:\\d{1,5})?", Pattern.CASE_INSENSITIVE);
  private static final String SCHEME = "Bearer ";

  private final byte[] token;

  Gate(String token) {
    this.token = token.getBytes(UTF_8);
  }

  /** A web page can reach loopback through the owner's browser, under its own name or origin. */
  void refuseForeignSites(RoutingContext http) {
    String host = http.request().getHeader("Host");
    String origin = http.request().getHeader("Origin");
    if (host == null || !LOOPBACK_HOST.matcher(host).matches()) {
      Answers.refuse(
          http, 403, "FORBIDDEN", "The local API answers only as 127.0.0.1 or localhost.");
    } else if (origin != null && !origin.equalsIgnoreCase("http://" + host)) {
      Answers.refuse(http, 403, "FORBIDDEN", "The local API does not answer other web sites.");
    } else {
      http.next();
    }
  }

  void requireToken(RoutingContext http) {
    if (bearsToken(http.request().getHeader("Authorization"))) {
      http.next();
      return;
    }
    http.response().putHeader("WWW-Authenticate", "Bearer");
    Answers.refuse(
        http,
        401,
        "UNAUTHORIZED",
        "Send \"Authorization: Bearer\" with the content of the file local-token in the home folder.");
  }

  private boolean bearsToken(@Nullable String header) {
    return header != null
        && header.regionMatches(true, 0, SCHEME, 0, SCHEME.length())
        && MessageDigest.isEqual(token, header.substring(SCHEME.length()).strip().getBytes(UTF_8));
  }
}
