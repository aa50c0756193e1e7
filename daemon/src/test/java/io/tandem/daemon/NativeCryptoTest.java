package io.tandem.daemon;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.security.Security;
import javax.crypto.AEADBadTagException;
import javax.crypto.Cipher;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.SecretKeySpec;
import javax.net.ssl.SSLContext;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

class NativeCryptoTest {
  private static final String GCM = "AES/GCM/NoPadding";
  private static final byte[] TEXT = "a row".getBytes(UTF_8);

  @BeforeAll
  static void install() {
    NativeCrypto.install();
  }

  @Test
  void itLendsTwoPrimitivesAndLeavesTlsToTheJdk() throws GeneralSecurityException {
    assertThat(Security.getProvider(NativeCrypto.NAME).getServices()).hasSize(2);
    assertThat(MessageDigest.getInstance("SHA-256").getProvider().getName())
        .isEqualTo(NativeCrypto.NAME);
    assertThat(SSLContext.getInstance("TLS").getProvider().getName()).isEqualTo("SunJSSE");
  }

  @Test
  void aPeerWithoutTheLibraryComputesTheSame() throws GeneralSecurityException {
    assertThat(MessageDigest.getInstance("SHA-256", NativeCrypto.NAME).digest(TEXT))
        .isEqualTo(MessageDigest.getInstance("SHA-256", "SUN").digest(TEXT));
    assertThat(cipher(NativeCrypto.NAME, Cipher.ENCRYPT_MODE).doFinal(TEXT))
        .isEqualTo(cipher("SunJCE", Cipher.ENCRYPT_MODE).doFinal(TEXT));
  }

  @Test
  void aChangedMessageIsRefused() throws GeneralSecurityException {
    byte[] sealed = cipher("SunJCE", Cipher.ENCRYPT_MODE).doFinal(TEXT);
    assertThat(cipher(NativeCrypto.NAME, Cipher.DECRYPT_MODE).doFinal(sealed)).isEqualTo(TEXT);

    sealed[0] ^= 1;

    assertThatThrownBy(() -> cipher(NativeCrypto.NAME, Cipher.DECRYPT_MODE).doFinal(sealed))
        .isInstanceOf(AEADBadTagException.class);
  }

  private static Cipher cipher(String provider, int mode) throws GeneralSecurityException {
    Cipher cipher = Cipher.getInstance(GCM, provider);
    cipher.init(
        mode, new SecretKeySpec(new byte[32], "AES"), new GCMParameterSpec(128, new byte[12]));
    return cipher;
  }
}
