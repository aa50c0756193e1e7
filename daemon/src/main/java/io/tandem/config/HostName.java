package io.tandem.config;

import java.io.IOException;
import java.net.InetAddress;
import java.nio.file.Files;
import java.nio.file.Path;

/** The name that a machine goes by until its owner sets one. */
final class HostName {
  private static final Path LINUX_HOST_NAME = Path.of("/proc/sys/kernel/hostname");
  private static final String FALLBACK = "machine";

  private HostName() {}

  static String withoutDomain() {
    try {
      // The kernel is asked first, because Java's way waits for DNS, which an offline laptop lacks.
      String name =
          Files.isReadable(LINUX_HOST_NAME)
              ? Files.readAllLines(LINUX_HOST_NAME).get(0)
              : InetAddress.getLocalHost().getHostName();
      String firstLabel = name.strip().replaceFirst("\\..*", "");
      return firstLabel.isEmpty() ? FALLBACK : firstLabel;
    } catch (IOException unresolved) {
      return FALLBACK;
    }
  }
}
