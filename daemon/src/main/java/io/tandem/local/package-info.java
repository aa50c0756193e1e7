/** The owner's HTTP API on loopback, of which the command line is a client. */
@NullMarked
package io.tandem.local;

import org.jspecify.annotations.NullMarked;
