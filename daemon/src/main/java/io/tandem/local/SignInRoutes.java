package io.tandem.local;

import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import java.time.Instant;
import java.util.Map;
import java.util.function.Supplier;

/**
 * How the page gets a token of its own. It is no cookie, because a browser would send that to every
 * other port of 127.0.0.1 as well.
 */
final class SignInRoutes {
  record Link(String url, Instant expiresAt) {}

  record SignedIn(String token, Instant expiresAt) {}

  private final SignIns signIns;
  private final Gate gate;
  private final Supplier<String> pageUrl;

  SignInRoutes(SignIns signIns, Gate gate, Supplier<String> pageUrl) {
    this.signIns = signIns;
    this.gate = gate;
    this.pageUrl = pageUrl;
  }

  /** Each route checks its own kind of secret, so these go before the general check. */
  void addTo(Router router) {
    router.post(Api.PREFIX + "sign-in/links").handler(gate::requireLocalToken).handler(this::link);
    router.post(Api.PREFIX + "sign-in").handler(this::signIn);
    router.post(Api.PREFIX + "sign-out").handler(gate::requireToken).handler(this::signOut);
  }

  // In the fragment, which a browser sends neither in a request nor as a referrer.
  private void link(RoutingContext http) {
    SignIns.Secret code = signIns.newLink();
    Answers.send(http, 200, new Link(pageUrl.get() + "#sign-in/" + code.text(), code.expiresAt()));
  }

  private void signIn(RoutingContext http) {
    signIns
        .redeem(Gate.bearerOf(http))
        .ifPresentOrElse(
            token -> Answers.send(http, 200, new SignedIn(token.text(), token.expiresAt())),
            () -> Gate.refuse(http, "This link was used or has expired. Run `tandem ui` again."));
  }

  private void signOut(RoutingContext http) {
    signIns.signOut(Gate.bearerOf(http));
    Answers.send(http, 200, Map.of());
  }
}
