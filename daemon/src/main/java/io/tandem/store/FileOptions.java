package io.tandem.store;

import java.nio.file.Path;

/**
 * The settings about files that are not a table's own.
 *
 * @param home where a root that is not absolute starts from
 */
public record FileOptions(Path home, long cacheBytes) {}
