package io.tandem.model;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What the owner has set for one table.
 *
 * @param identity the columns that say which row is which; empty to let Tandem choose
 * @param timestamp the column that holds a row's time; null to use the moment of the write
 * @param softDelete the column that marks a row as deleted; null for {@code deleted_at}, if any
 * @param localColumns columns that never leave this machine
 * @param setOnImport local columns, with the value that an arriving row gets
 */
public record TableSettings(
    List<String> identity,
    @Nullable String timestamp,
    @Nullable String softDelete,
    List<String> localColumns,
    Map<String, String> setOnImport) {

  public static final TableSettings DEFAULT =
      new TableSettings(List.of(), null, null, List.of(), Map.of());

  public boolean isLocal(String column) {
    return localColumns.contains(column) || setOnImport.containsKey(column);
  }

  /** Every column that a setting names. */
  public List<String> namedColumns() {
    List<String> columns = new ArrayList<>(identity);
    columns.addAll(localColumns);
    columns.addAll(setOnImport.keySet());
    Stream.of(timestamp, softDelete).filter(Objects::nonNull).forEach(columns::add);
    return columns;
  }

  /** These settings, less those about columns that fail the test. */
  public TableSettings keeping(Predicate<String> column) {
    Map<String, String> imported = new TreeMap<>(setOnImport);
    imported.keySet().removeIf(column.negate());
    return new TableSettings(
        identity,
        timestamp != null && column.test(timestamp) ? timestamp : null,
        softDelete != null && column.test(softDelete) ? softDelete : null,
        localColumns.stream().filter(column).toList(),
        imported);
  }

  public TableSettings withSoftDelete(String column) {
    return new TableSettings(identity, timestamp, column, localColumns, setOnImport);
  }
}
