/** Runs a private PostgreSQL server from the binaries in the jar. */
@NullMarked
package io.tandem.store.postgres.embedded;

import org.jspecify.annotations.NullMarked;
