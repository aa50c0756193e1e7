package io.tandem.model;

/** The peer, known by its certificate, has revoked this machine. */
public final class Revoked extends Problem {
  private static final long serialVersionUID = 1L;

  public Revoked(String message) {
    super(Kind.REFUSED, message);
  }
}
