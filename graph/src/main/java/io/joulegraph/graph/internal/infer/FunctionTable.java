package io.joulegraph.graph.internal.infer;

import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.LocalFunction;
import io.joulegraph.graph.internal.Node;
import io.joulegraph.graph.internal.Subgraphs;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A model's local functions. The inlined size of every call is computed first, so that recursion
 * and exponential growth are refused before any work.
 */
final class FunctionTable {
  private static final long IN_PROGRESS = -1;

  private final Map<List<String>, LocalFunction> byName = new HashMap<>();
  private final Map<LocalFunction, Long> sizes = new IdentityHashMap<>();

  FunctionTable(List<LocalFunction> functions, Graph main) {
    for (LocalFunction function : functions) {
      byName.put(List.of(function.domain(), function.name()), function);
    }
    if (!functions.isEmpty()) {
      size(main, 0);
    }
  }

  /** The function that a node calls, if it calls one. */
  @Nullable LocalFunction calledBy(Node node) {
    return byName.isEmpty() ? null : byName.get(List.of(node.domain(), node.operator()));
  }

  private long size(LocalFunction function, int depth) {
    Long size = sizes.putIfAbsent(function, IN_PROGRESS);
    if (size == null) {
      size = size(function.body(), depth + 1);
      sizes.put(function, size);
    } else if (size == IN_PROGRESS) {
      throw new GraphException(
          "function '"
              + function.name()
              + "' calls itself, which ONNX does not allow; export the model again");
    }
    return size;
  }

  private long size(Graph graph, int depth) {
    InferenceLimits.requireDepth(depth);
    long size = graph.nodes().size();
    for (Node node : graph.nodes()) {
      LocalFunction callee = calledBy(node);
      long inner = callee == null ? 0 : size(callee, depth);
      for (Graph body : Subgraphs.of(node)) {
        inner = Math.max(inner, size(body, depth + 1));
      }
      size += inner;
      InferenceLimits.requireExpansion(size);
    }
    return size;
  }
}
