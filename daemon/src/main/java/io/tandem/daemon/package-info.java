/** Puts the parts together into a running daemon. */
@NullMarked
package io.tandem.daemon;

import org.jspecify.annotations.NullMarked;
