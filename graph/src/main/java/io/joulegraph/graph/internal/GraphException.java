package io.joulegraph.graph.internal;

/** A model that cannot be used. The message is for users: it names the place and the remedy. */
public final class GraphException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  public GraphException(String message) {
    super(message);
  }

  public GraphException(String message, Throwable cause) {
    super(message, cause);
  }
}
