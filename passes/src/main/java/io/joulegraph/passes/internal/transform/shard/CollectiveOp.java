package io.joulegraph.passes.internal.transform.shard;

import io.joulegraph.cost.element.Collective;
import io.joulegraph.graph.internal.program.Tensor;

/**
 * A collective that a step needs.
 *
 * @param bytes the full buffer on one GPU
 * @param tensor what is exchanged; in the backward pass, its gradient
 */
public record CollectiveOp(
    Group group, Collective.Kind kind, When when, long bytes, Tensor tensor) {
  /** The GPUs that take part. */
  public enum Group {
    TENSOR,
    CONTEXT,
    EXPERT
  }

  /** When it runs, relative to the step's own kernels. */
  public enum When {
    BEFORE,
    AFTER,
    /** After, but only in inference: a training loss can work on a sharded output. */
    ON_GRAPH_OUTPUT,
    BEFORE_BACKWARD,
    AFTER_BACKWARD;

    public boolean runs(boolean training) {
      return this == BEFORE || this == AFTER || training == (this != ON_GRAPH_OUTPUT);
    }
  }

  CollectiveOp dividedBy(long parts) {
    return new CollectiveOp(group, kind, when, (bytes + parts - 1) / parts, tensor);
  }
}
