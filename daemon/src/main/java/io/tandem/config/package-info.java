/** Reads tandem.yaml into validated records. */
@NullMarked
package io.tandem.config;

import org.jspecify.annotations.NullMarked;
