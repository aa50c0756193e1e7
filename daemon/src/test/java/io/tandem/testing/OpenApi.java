package io.tandem.testing;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.vertx.ext.web.Route;
import io.vertx.ext.web.Router;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import org.yaml.snakeyaml.Yaml;

/** A document under {@code docs/openapi}. An operation is written as in "GET /held/{id}". */
public record OpenApi(JsonNode root) {
  public static OpenApi read(String name) throws IOException {
    Object yaml = new Yaml().load(Files.readString(Path.of("../docs/openapi", name)));
    return new OpenApi(new ObjectMapper().valueToTree(yaml));
  }

  /** Leaves out the guards, which stand before many paths. */
  public static Set<String> operationsOf(Router router) {
    Set<String> operations = new TreeSet<>();
    for (Route route : router.getRoutes()) {
      if (route.getPath() != null && route.isExactPath()) {
        String path = route.getPath().replaceAll(":(\\w+)", "{$1}");
        if (route.methods() == null) {
          operations.add(route.<Object>getMetadata("method") + " " + path);
        } else {
          route.methods().forEach(method -> operations.add(method + " " + path));
        }
      }
    }
    return operations;
  }

  public Set<String> operations() {
    Set<String> operations = new TreeSet<>();
    for (var path : root.get("paths").properties()) {
      for (var method : path.getValue().properties()) {
        operations.add(method.getKey().toUpperCase(Locale.ROOT) + " " + path.getKey());
      }
    }
    return operations;
  }

  public List<String> brokenReferences() {
    return root.findValuesAsText("$ref").stream()
        .filter(ref -> root.at(ref.substring(1)).isMissingNode())
        .toList();
  }
}
