package io.tandem.config;

import static java.util.stream.Collectors.toUnmodifiableMap;
import static java.util.stream.Collectors.toUnmodifiableSet;

import io.tandem.model.TableChoice;
import io.tandem.model.TableSettings;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;

/** Reads {@code tables} and {@code exclude_tables}. */
final class TablesSection {
  private static final String REST = "*";

  private TablesSection() {}

  static TableChoice read(Section root) {
    Set<String> excluded = root.get("exclude_tables", TablesSection::tableNames).orElse(Set.of());
    return root.get("tables", tables -> choice(tables, excluded))
        .orElse(new TableChoice(Map.of(), TableSettings.DEFAULT, excluded));
  }

  private static TableChoice choice(Value tables, Set<String> excluded) {
    Map<String, Value> entries = tables.entries(TablesSection::tableName);
    Value restEntry = entries.get(REST);
    TableSettings rest =
        restEntry == null ? TableSettings.DEFAULT : settings(restEntry, TableSettings.DEFAULT);

    Map<String, TableSettings> named = new HashMap<>();
    entries.forEach((table, entry) -> named.put(table, settings(entry, rest)));
    named.remove(REST);
    return new TableChoice(Map.copyOf(named), restEntry == null ? null : rest, excluded);
  }

  private static TableSettings settings(Value entry, TableSettings base) {
    TableSettings settings =
        entry.section(
            table ->
                new TableSettings(
                    table.get("identity", Value::names).orElse(base.identity()),
                    table.get("timestamp", Value::text).orElse(base.timestamp()),
                    table.get("soft_delete", Value::text).orElse(base.softDelete()),
                    table.get("local_columns", Value::names).orElse(base.localColumns()),
                    table.get("set_on_import", TablesSection::values).orElse(base.setOnImport())));
    refuseLocalIdentity(entry, settings);
    return settings;
  }

  private static void refuseLocalIdentity(Value entry, TableSettings settings) {
    List<String> local = settings.localColumns();
    for (String column : settings.identity()) {
      if (local.contains(column) || settings.setOnImport().containsKey(column)) {
        throw entry.problem(
            "has an identity column that never leaves this machine, so no peer could match its"
                + " rows. Take it out of identity, or out of local_columns and set_on_import.");
      }
    }
  }

  private static Map<String, String> values(Value columns) {
    return columns.entries(UnaryOperator.identity()).entrySet().stream()
        .collect(toUnmodifiableMap(Map.Entry::getKey, column -> column.getValue().literal()));
  }

  private static Set<String> tableNames(Value list) {
    return list.names().stream().map(TablesSection::tableName).collect(toUnmodifiableSet());
  }

  private static String tableName(String written) {
    return written.replaceFirst("^public\\.", "");
  }
}
