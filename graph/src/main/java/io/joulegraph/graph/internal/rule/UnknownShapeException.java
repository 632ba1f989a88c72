package io.joulegraph.graph.internal.rule;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;

/** A shape that cannot be known before the model runs. The message says why, for users. */
public final class UnknownShapeException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  private final transient @Nullable ValueInfo missing;

  public UnknownShapeException(String because) {
    this(because, null);
  }

  public UnknownShapeException(String because, @Nullable ValueInfo missing) {
    super(because, null, false, false);
    this.missing = missing;
  }

  /** The input whose contents were needed, if that is the cause. */
  public @Nullable ValueInfo missing() {
    return missing;
  }

  public String because() {
    return requireNonNull(getMessage());
  }
}
