package io.joulegraph.graph.internal.infer;

import io.joulegraph.graph.internal.GraphException;

/** Bounds that keep a small file from asking for unbounded time or memory. */
final class InferenceLimits {
  /** Calls, branches and loops inside one another. */
  static final int DEPTH = 100;

  /** Nodes visited inside calls, branches and loops. */
  static final int NESTED_NODES = 2_000_000;

  /** Iterations of one loop that are inferred one by one. */
  static final int UNROLLED = 4096;

  /** Axes of a tensor, as in NumPy. */
  static final int RANK = 64;

  /** Values that folding may keep in all, in tensors longer than a shape can be. */
  static final long FOLDED = 1 << 24;

  private InferenceLimits() {}

  static void requireRank(String tensor, int rank) {
    if (rank > RANK) {
      throw new GraphException(
          "tensor '"
              + tensor
              + "' has "
              + rank
              + " axes, and the limit is "
              + RANK
              + "; export the model again");
    }
  }

  static void requireDepth(int depth) {
    if (depth > DEPTH) {
      throw new GraphException(
          "functions, branches and loops nest more than "
              + DEPTH
              + " deep; export a flatter model");
    }
  }

  static void requireExpansion(long nodes) {
    if (nodes > NESTED_NODES) {
      throw new GraphException(
          "functions and loops expand to more than "
              + NESTED_NODES
              + " nodes; estimate a part of the model");
    }
  }
}
