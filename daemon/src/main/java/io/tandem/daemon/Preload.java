package io.tandem.daemon;

import io.tandem.json.Json;
import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.util.List;

/** Initialises slow libraries on another core, while the start-up reads files and connects. */
final class Preload {
  private static final Logger LOG = System.getLogger(Preload.class.getName());

  /** In the order in which the start-up needs them. Netty's TLS reads the system's trust store. */
  private static final List<String> CLASSES =
      List.of(
          Json.class.getName(),
          "io.netty.util.internal.PlatformDependent",
          "io.netty.handler.ssl.JdkSslContext");

  private Preload() {}

  static void inBackground() {
    Thread thread = new Thread(() -> CLASSES.forEach(Preload::initialise), "tandem-preload");
    thread.setDaemon(true);
    thread.start();
  }

  private static void initialise(String name) {
    try {
      Class.forName(name);
    } catch (ClassNotFoundException e) {
      LOG.log(Level.DEBUG, "Could not preload {0}", name);
    }
  }
}
