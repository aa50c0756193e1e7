package io.tandem.cli;

/** What the daemon answered, as it came and parsed. */
record Answer(String json, Node body) {}
