/** The optional cluster. Only this package knows Hazelcast. */
@NullMarked
package io.tandem.cluster;

import org.jspecify.annotations.NullMarked;
