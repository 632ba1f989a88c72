package io.joulegraph.graph.internal.rule;

import static java.util.Objects.requireNonNull;

/** A shape that cannot be known before the model runs. The message says why, for users. */
public final class UnknownShapeException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  public UnknownShapeException(String because) {
    super(because, null, false, false);
  }

  public String because() {
    return requireNonNull(getMessage());
  }
}
