package io.tandem.home;

import io.tandem.model.Problem;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.Locale;

/** The SHA-256 digest of a certificate, as 64 lower-case hex digits. */
public record Fingerprint(String hex) {
  public Fingerprint {
    if (!hex.matches("[0-9a-f]{64}")) {
      throw Problem.usage(
          "A fingerprint is the SHA-256 of the peer's certificate: 64 hex digits, with or without colons.");
    }
  }

  public static Fingerprint of(byte[] encodedCertificate) {
    try {
      byte[] digest = MessageDigest.getInstance("SHA-256").digest(encodedCertificate);
      return new Fingerprint(HexFormat.of().formatHex(digest));
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every Java has SHA-256", e);
    }
  }

  /** Reads a fingerprint as people have it: in either case, with colons or a leading "sha256:". */
  public static Fingerprint parse(String text) {
    return new Fingerprint(
        text.strip()
            .toLowerCase(Locale.ROOT)
            .replaceFirst("^sha-?256( fingerprint)?[:=]", "")
            .replaceAll("[:\\s]", ""));
  }

  @Override
  public String toString() {
    return hex;
  }
}
