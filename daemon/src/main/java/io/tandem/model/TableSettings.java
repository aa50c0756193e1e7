package io.tandem.model;

import java.util.List;
import java.util.Map;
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
}
