package io.joulegraph.graph.internal.rule;

/** Inputs that an operator cannot take. The message names the node and the sizes. */
public final class Mismatch extends RuntimeException {
  private static final long serialVersionUID = 1L;

  public Mismatch(String message) {
    super(message, null, false, false);
  }
}
