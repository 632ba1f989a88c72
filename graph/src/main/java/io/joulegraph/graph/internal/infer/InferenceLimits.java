package io.joulegraph.graph.internal.infer;

import io.joulegraph.graph.internal.GraphException;

/** Bounds that keep a small file from asking for unbounded time or memory. */
final class InferenceLimits {
  /** Calls, branches and loops inside one another. */
  static final int MAX_DEPTH = 100;

  /** Nodes visited inside calls, branches and loops. */
  static final int MAX_NESTED_NODES = 2_000_000;

  /** Iterations of one loop that may be unrolled. */
  static final int MAX_UNROLLED = 4096;

  /** Axes of a tensor, as in NumPy. */
  static final int MAX_RANK = 64;

  /** Total elements that folding may keep. Tensors short enough to be shapes are not counted. */
  static final long MAX_FOLDED_ELEMENTS = 1 << 24;

  private InferenceLimits() {}

  static void requireRank(String tensor, int rank) {
    if (rank > MAX_RANK) {
      throw new GraphException(
          "tensor '%s' has %s axes, and the limit is %s; export the model again"
              .formatted(tensor, rank, MAX_RANK));
    }
  }

  static void requireDepth(int depth) {
    if (depth > MAX_DEPTH) {
      throw new GraphException(
          "functions, branches and loops nest more than "
              + MAX_DEPTH
              + " deep; export a flatter model");
    }
  }

  static void requireExpansion(long nodes) {
    if (nodes > MAX_NESTED_NODES) {
      throw new GraphException(
          "functions and loops expand to more than "
              + MAX_NESTED_NODES
              + " nodes; estimate a part of the model");
    }
  }
}
