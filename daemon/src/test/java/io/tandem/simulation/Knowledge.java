package io.tandem.simulation;

import java.util.BitSet;

/** The writes that have reached one database. It is backed up and restored with the rows. */
final class Knowledge {
  final BitSet stored = new BitSet();
  final BitSet held = new BitSet();

  /** Made here since the last parcel was packed. */
  final BitSet unsent = new BitSet();

  Knowledge copy() {
    Knowledge copy = new Knowledge();
    copy.stored.or(stored);
    copy.held.or(held);
    copy.unsent.or(unsent);
    return copy;
  }
}
