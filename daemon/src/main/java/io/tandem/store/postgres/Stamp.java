package io.tandem.store.postgres;

import java.util.UUID;

/**
 * What one transaction writes on the versions that it makes.
 *
 * @param lastSent versions with a higher change number have never left this database
 */
record Stamp(UUID machine, String machineName, long writer, long changeNumber, long lastSent) {
  String machineSql() {
    return "'" + machine + "'::uuid";
  }
}
