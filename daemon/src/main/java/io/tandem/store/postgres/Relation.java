package io.tandem.store.postgres;

import io.tandem.json.Json;
import io.tandem.model.Column;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A table as PostgreSQL's catalogue describes it, whether it syncs or not.
 *
 * @param inheritance whether it is a parent or child in table inheritance
 * @param attachable whether a partitioned table has the same columns, and so may take it in
 * @param storage changes when its rows were replaced wholesale, or a partition came or went
 * @param hooks the application's own triggers and rules
 */
record Relation(
    long oid,
    String schema,
    String table,
    boolean partitioned,
    boolean inheritance,
    boolean attachable,
    String owner,
    boolean owned,
    boolean hidesRows,
    String storage,
    List<Attribute> attributes,
    List<Unique> uniques,
    List<ForeignKey> foreignKeys,
    List<Hook> hooks,
    @Nullable Capture capture) {

  /**
   * A column.
   *
   * @param baseType without domain or length, so that a cast to it never cuts a value short
   * @param always whether it is GENERATED ALWAYS AS IDENTITY, and so cannot be updated
   */
  record Attribute(
      int number,
      String name,
      String type,
      String baseType,
      boolean domain,
      char category,
      int maxLength,
      boolean notNull,
      boolean generated,
      boolean always,
      @Nullable String defaultValue,
      @Nullable String sequence) {

    String sql() {
      return Sql.name(name);
    }

    /** The column of a row, as a value that has its base type's operators. */
    String of(String row) {
      return row + "." + sql() + (domain ? "::" + baseType : "");
    }

    String fromText(String text) {
      return "(" + text + ")::" + baseType;
    }

    boolean isInteger() {
      return Set.of("smallint", "integer", "bigint").contains(baseType);
    }

    boolean isUuid() {
      return baseType.equals("uuid");
    }

    boolean isTime() {
      return baseType.startsWith("timestamp") || baseType.equals("date");
    }

    Column.Kind kind() {
      if (isInteger()) {
        return Column.Kind.INTEGER;
      }
      return switch (baseType) {
        case "numeric", "real", "double precision" -> Column.Kind.NUMBER;
        case "boolean" -> Column.Kind.BOOLEAN;
        case "json", "jsonb" -> Column.Kind.JSON;
        case "uuid" -> Column.Kind.UUID;
        case "timestamp with time zone", "timestamp without time zone" -> Column.Kind.TIME;
        default -> category == 'A' ? Column.Kind.LIST : Column.Kind.TEXT;
      };
    }

    boolean isSerial() {
      return sequence != null && isInteger();
    }
  }

  /**
   * A unique index or exclusion constraint.
   *
   * @param wholeTable false when it is declared on one partition only
   * @param plain whether it is unique on just these columns, for all rows
   */
  record Unique(
      String name, boolean primary, boolean wholeTable, boolean plain, List<String> columns) {}

  record ForeignKey(
      long parent, List<String> columns, List<String> parentColumns, char onDelete, char onUpdate) {
    boolean deleteCascades() {
      return onDelete == 'c';
    }

    boolean deleteChangesChildren() {
      return onDelete != 'a' && onDelete != 'r';
    }

    boolean updateChangesChildren() {
      return onUpdate != 'a' && onUpdate != 'r';
    }
  }

  record Hook(String relation, String name, boolean rule, boolean always) {}

  /** Tandem's triggers, as far as they are there and enabled. */
  record Capture(int tableId, String body, int triggers, boolean perStatement) {}

  static List<Relation> readAll(Session session) {
    return session.transaction(
        "begin; set local search_path = ''",
        () ->
            session.list(
                Sql.file("queries/catalogue.sql"),
                row -> Json.read(row.getString(0), Relation.class)));
  }

  /** The name that the owner and peers know it by. */
  String name() {
    return schema.equals("public") ? table : schema + "." + table;
  }

  String sql() {
    return Sql.name(schema) + "." + Sql.name(table);
  }

  /** Its own rows: those of its partitions, but not those of tables that inherit from it. */
  String rows() {
    return partitioned ? sql() : "only " + sql();
  }

  Optional<Attribute> find(@Nullable String column) {
    return attributes.stream().filter(attribute -> attribute.name().equals(column)).findFirst();
  }

  Attribute attribute(String column) {
    return find(column).orElseThrow();
  }

  Optional<Unique> primaryKey() {
    return uniques.stream().filter(Unique::primary).findFirst();
  }

  /** Whether an index makes these columns, or some of them, unique in the whole table. */
  boolean isUnique(List<String> columns) {
    return uniques.stream()
        .anyMatch(
            index -> index.plain() && index.wholeTable() && columns.containsAll(index.columns()));
  }

  Optional<ForeignKey> foreignKeyOn(@Nullable String column) {
    return foreignKeys.stream()
        .filter(key -> key.columns().size() == 1 && key.columns().get(0).equals(column))
        .findFirst();
  }

  boolean isInForeignKey(String column) {
    return foreignKeys.stream().anyMatch(key -> key.columns().contains(column));
  }

  /** The primary key, if it is one integer column that comes from a sequence. */
  Optional<Attribute> sequenceKey() {
    return primaryKey()
        .filter(key -> key.columns().size() == 1)
        .map(key -> attribute(key.columns().get(0)))
        .filter(column -> column.isSerial() && !isInForeignKey(column.name()));
  }
}
