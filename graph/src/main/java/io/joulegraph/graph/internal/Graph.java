package io.joulegraph.graph.internal;

import java.util.List;
import java.util.Map;

/**
 * A model's main graph, a branch or a loop body. Nodes are in file order, which need not be
 * topological.
 *
 * @param inputs in order; old models list their initializers here too
 * @param declared the types that the file states for inputs, outputs and intermediate values
 */
public record Graph(
    List<String> inputs,
    List<String> outputs,
    List<Node> nodes,
    Map<String, StoredTensor> initializers,
    Map<String, DeclaredType> declared) {
  private static final int MAX_NODES = 2_000_000;

  /** Front ends call this with a file's count, before its nodes fill the heap. */
  public static void checkNodeCount(long count) {
    if (count > MAX_NODES) {
      throw new GraphException(
          "it has more than " + MAX_NODES + " nodes. Estimate a part of the model.");
    }
  }
}
