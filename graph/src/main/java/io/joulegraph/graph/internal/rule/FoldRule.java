package io.joulegraph.graph.internal.rule;

import org.jspecify.annotations.Nullable;

/** Computes an operator's first output where the contents of all its inputs are known. */
@FunctionalInterface
public interface FoldRule {
  /**
   * The contents, or nothing where they are too many. An overflow or an index out of range may be
   * thrown, and also leaves them unknown.
   */
  @Nullable Contents fold(OpCall call, ValueInfo output);
}
