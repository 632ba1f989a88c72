package io.joulegraph.graph.internal.infer;

import io.joulegraph.graph.internal.Attribute;
import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.LocalFunction;
import io.joulegraph.graph.internal.Node;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A model's local functions. All calls are sized before any is inlined, so a runaway is refused
 * early.
 */
final class FunctionTable {
  private static final long BEING_SIZED = -1;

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
    Long size = sizes.putIfAbsent(function, BEING_SIZED);
    if (size == null) {
      size = size(function.body(), depth + 1);
      sizes.put(function, size);
    } else if (size == BEING_SIZED) {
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
      for (Attribute attribute : node.attributes().byName().values()) {
        if (attribute instanceof Attribute.OfGraph body) {
          inner = Math.max(inner, size(body.graph(), depth + 1));
        }
      }
      size += inner;
      InferenceLimits.requireExpansion(size);
    }
    return size;
  }
}
