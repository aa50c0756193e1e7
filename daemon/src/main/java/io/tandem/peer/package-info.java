/** Pairing, tokens, and the HTTP server and client between peers. */
@NullMarked
package io.tandem.peer;

import org.jspecify.annotations.NullMarked;
