package io.tandem.store;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A slice of a long list, newest first.
 *
 * @param next what to pass as {@code before} for the following slice; null on the last
 */
public record Page<T>(List<T> items, long total, @Nullable Long next) {}
