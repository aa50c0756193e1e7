package io.tandem.testing;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;

/**
 * Ports that stay free until a test binds them. They lie below those that the system hands out, and
 * each test JVM has a block of its own, which it claims by holding the block's first port.
 */
public final class Ports {
  private static final int FIRST = 12_000;
  private static final int END = 32_000;
  private static final int BLOCK = 1_000;
  private static final ServerSocket CLAIM = claimBlock();

  private static int offset;

  private Ports() {}

  public static synchronized int free() {
    for (int tried = 0; tried < BLOCK; tried++) {
      offset = offset % (BLOCK - 1) + 1;
      try (ServerSocket socket = bind(CLAIM.getLocalPort() + offset)) {
        return socket.getLocalPort();
      } catch (IOException taken) {
        // The next one may be free.
      }
    }
    throw new IllegalStateException("No port is free after " + CLAIM.getLocalPort());
  }

  private static ServerSocket claimBlock() {
    for (int port = FIRST; port < END; port += BLOCK) {
      try {
        return bind(port);
      } catch (IOException taken) {
        // Another JVM has this block.
      }
    }
    throw new IllegalStateException("Every block of test ports is taken.");
  }

  private static ServerSocket bind(int port) throws IOException {
    return new ServerSocket(port, 1, InetAddress.getLoopbackAddress());
  }
}
