/** What peers say to each other: messages and their encoding, apart from any decision. */
@NullMarked
package io.tandem.protocol;

import org.jspecify.annotations.NullMarked;
