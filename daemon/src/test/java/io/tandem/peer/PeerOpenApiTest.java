package io.tandem.peer;

import static org.assertj.core.api.Assertions.assertThat;

import io.tandem.protocol.Steps;
import io.tandem.testing.OpenApi;
import io.vertx.ext.web.Router;
import java.io.IOException;
import java.lang.reflect.Field;
import java.time.Clock;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class PeerOpenApiTest {
  @RegisterExtension final Machines machines = new Machines();

  @Test
  void describesEveryRouteAndNoOther() throws IOException {
    Machines.Node node = machines.start("a");
    Tokens tokens = new Tokens(machines.vertx, node.machine.identity());
    Router router =
        new PeerRoutes(
                node.machine,
                node.engine,
                tokens,
                new Workers(1),
                Limits.DEFAULT,
                Clock.systemUTC())
            .router(
                machines.vertx,
                new ConnectionWatch(machines.vertx, Limits.DEFAULT),
                new Audience(node.machine, 1));
    OpenApi document = OpenApi.read("peer.yaml");

    assertThat(document.operations()).isEqualTo(OpenApi.operationsOf(router));
    assertThat(document.brokenReferences()).isEmpty();
  }

  @Test
  void listsEveryStepAndNoOther() throws IOException, IllegalAccessException {
    List<String> steps = new ArrayList<>();
    for (Field step : Steps.class.getFields()) {
      steps.add((String) step.get(null));
    }

    assertThat(OpenApi.read("peer.yaml").root().at("/components/schemas/Step/enum"))
        .map(step -> step.asText())
        .containsExactlyInAnyOrderElementsOf(steps);
  }
}
