/** The home folder: keys, peers and whatever else must outlive a restore of the database. */
@NullMarked
package io.tandem.home;

import org.jspecify.annotations.NullMarked;
