/** The files that rows refer to: their folders, their transfer and the cache. */
@NullMarked
package io.tandem.files;

import org.jspecify.annotations.NullMarked;
