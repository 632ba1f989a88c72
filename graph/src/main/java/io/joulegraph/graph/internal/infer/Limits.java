package io.joulegraph.graph.internal.infer;

import io.joulegraph.graph.internal.GraphException;

/** Bounds that keep a small file from asking for unbounded time or memory. */
final class Limits {
  /** Calls, branches and loops inside one another. */
  static final int DEPTH = 100;

  /** Nodes visited inside calls, branches and loops. */
  static final int NESTED_NODES = 2_000_000;

  /** Iterations of one loop that are inferred one by one. */
  static final int UNROLLED = 4096;

  private Limits() {}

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
