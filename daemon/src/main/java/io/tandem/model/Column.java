package io.tandem.model;

/**
 * A column that syncs.
 *
 * @param type as the database names it; two peers must agree on it
 * @param required whether a new row cannot be stored without a value for it
 * @param idsOf the table whose local ids it holds, or 0. Such a value travels as the identity of
 *     the row that it points to, since that row may have another id on another machine.
 */
public record Column(String name, String type, boolean required, int idsOf) {
  public boolean isReference() {
    return idsOf != 0;
  }
}
