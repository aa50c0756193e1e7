/** The store on PostgreSQL: the only place that knows it. */
@NullMarked
package io.tandem.store.postgres;

import org.jspecify.annotations.NullMarked;
