package io.tandem.store;

import io.tandem.model.TableChoice;
import java.time.Duration;

/**
 * What the owner's configuration means for the store.
 *
 * @param maxRowBytes rows over this size are held, not sent
 */
public record StoreSettings(TableChoice tables, Duration gracePeriod, long maxRowBytes) {
  public static final long DEFAULT_MAX_ROW_BYTES = 10L << 20;
}
