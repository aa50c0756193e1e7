package io.tandem.store;

import io.tandem.model.Conflict;
import io.tandem.model.RowVersions;
import io.tandem.model.Table;
import java.util.List;

/** Takes rows as they are read: tombstones, then other rows table by table, then conflicts. */
public interface RowSink {
  /** Called first, with the tables that rows may follow for, in their order. */
  void begin(List<Table> tables);

  /** A stored version has no cells when the row is over the size limit, or in a manifest. */
  void row(Table table, RowVersions row);

  void conflict(Table table, Conflict conflict);
}
