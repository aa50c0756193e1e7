package io.tandem.cli;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A value in one of the daemon's answers. What is null or absent reads as empty, 0 or false. */
final class Node {
  private static final Node NULL = new Node(null, Map.of(), List.of());

  private final @Nullable String scalar;
  private final Map<String, Node> fields;
  private final List<Node> items;

  private Node(@Nullable String scalar, Map<String, Node> fields, List<Node> items) {
    this.scalar = scalar;
    this.fields = fields;
    this.items = items;
  }

  static Node parse(String json) throws IOException {
    // A conflict carries whole rows, of any size.
    JsonFactory factory =
        JsonFactory.builder()
            .streamReadConstraints(
                StreamReadConstraints.builder().maxStringLength(Integer.MAX_VALUE).build())
            .build();
    try (JsonParser parser = factory.createParser(json)) {
      if (parser.nextToken() != JsonToken.START_OBJECT) {
        throw new IOException("not a JSON object");
      }
      return read(parser);
    }
  }

  private static Node read(JsonParser parser) throws IOException {
    if (parser.hasToken(JsonToken.START_OBJECT)) {
      Map<String, Node> fields = new LinkedHashMap<>();
      for (String name = parser.nextFieldName(); name != null; name = parser.nextFieldName()) {
        parser.nextToken();
        fields.put(name, read(parser));
      }
      return new Node(null, fields, List.of());
    }
    if (parser.hasToken(JsonToken.START_ARRAY)) {
      List<Node> items = new ArrayList<>();
      while (parser.nextToken() != JsonToken.END_ARRAY) {
        items.add(read(parser));
      }
      return new Node(null, Map.of(), items);
    }
    return parser.hasToken(JsonToken.VALUE_NULL)
        ? NULL
        : new Node(parser.getText(), Map.of(), List.of());
  }

  Node get(String name) {
    return fields.getOrDefault(name, NULL);
  }

  boolean has(String name) {
    return get(name) != NULL;
  }

  Set<String> names() {
    return fields.keySet();
  }

  String text() {
    return scalar == null ? "" : scalar;
  }

  String text(String name) {
    return get(name).text();
  }

  long number(String name) {
    return has(name) ? Long.parseLong(text(name)) : 0;
  }

  boolean is(String name) {
    return text(name).equals("true");
  }

  List<Node> list(String name) {
    return get(name).items;
  }
}
