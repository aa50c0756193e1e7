package io.tandem.cli;

/** Exit statuses. */
final class Exit {
  static final int DONE = 0;
  static final int FAILED = 1;
  static final int USAGE = 2;
  static final int NEEDS_OWNER = 3;

  private Exit() {}
}
