package io.tandem.store;

import io.tandem.model.Conflict;
import io.tandem.model.RowVersions;
import io.tandem.model.Table;

/** Takes rows as they are read, table by table. */
public interface RowSink {
  /** A stored version has no cells when the row is over the size limit, or in a manifest. */
  void row(Table table, RowVersions row);

  void conflict(Table table, Conflict conflict);
}
