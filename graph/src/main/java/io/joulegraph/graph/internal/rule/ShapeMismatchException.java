package io.joulegraph.graph.internal.rule;

/** Inputs that an operator cannot take. The message names the node and the sizes. */
public final class ShapeMismatchException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  public ShapeMismatchException(String message) {
    super(message, null, false, false);
  }
}
