/** One sync from top to bottom, the lock around it, and the schedule. */
@NullMarked
package io.tandem.sync;

import org.jspecify.annotations.NullMarked;
