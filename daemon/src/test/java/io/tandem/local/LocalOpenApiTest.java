package io.tandem.local;

import static org.assertj.core.api.Assertions.assertThat;

import io.tandem.home.Home;
import io.tandem.testing.OpenApi;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

class LocalOpenApiTest {
  @RegisterExtension final FakeDaemon daemon = new FakeDaemon();

  @Test
  void describesEveryRouteAndNoOther(@TempDir Path home) throws IOException {
    daemon.start(new Home(home), 0);
    OpenApi document = OpenApi.read("local.yaml");

    assertThat(document.operations()).isEqualTo(OpenApi.operationsOf(daemon.router()));
    assertThat(document.brokenReferences()).isEmpty();
  }
}
