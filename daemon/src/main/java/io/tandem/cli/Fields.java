package io.tandem.cli;

import static java.util.stream.Collectors.joining;

import java.util.List;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/** A JSON object being written. A null value leaves its field out. */
final class Fields {
  private final StringJoiner fields = new StringJoiner(",", "{", "}");

  /** Takes a string, number, boolean, other {@code Fields}, or a list of those. */
  Fields with(String name, @Nullable Object value) {
    if (value != null) {
      fields.add(Text.quoted(name) + ":" + literal(value));
    }
    return this;
  }

  String json() {
    return fields.toString();
  }

  private static String literal(Object value) {
    if (value instanceof List<?> list) {
      return list.stream().map(Fields::literal).collect(joining(",", "[", "]"));
    }
    if (value instanceof Fields object) {
      return object.json();
    }
    return value instanceof String text ? Text.quoted(text) : value.toString();
  }
}
