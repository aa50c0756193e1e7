/** What a sync needs from a database, in terms that any database can meet. */
@NullMarked
package io.tandem.store;

import org.jspecify.annotations.NullMarked;
