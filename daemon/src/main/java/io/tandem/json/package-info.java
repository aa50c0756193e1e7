/** The one JSON dialect of stored records and peer messages. */
@NullMarked
package io.tandem.json;

import org.jspecify.annotations.NullMarked;
