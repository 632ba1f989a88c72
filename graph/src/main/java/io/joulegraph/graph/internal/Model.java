package io.joulegraph.graph.internal;

import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * A whole model without its weights.
 *
 * @param opsets the version of each domain; the standard one has the empty name
 */
public record Model(
    Graph graph,
    List<LocalFunction> functions,
    Map<String, Integer> opsets,
    Map<String, String> metadata,
    Optional<DeviceLayout> devices) {
  public Model(
      Graph graph,
      List<LocalFunction> functions,
      Map<String, Integer> opsets,
      Map<String, String> metadata) {
    this(graph, functions, opsets, metadata, Optional.empty());
  }

  /** Whether inference decomposes its nodes, whose results must then be summed for the user. */
  public boolean hasForeignOperators() {
    for (Node node : graph.nodes()) {
      if (node.foreignOperator() != null) {
        return true;
      }
    }
    return false;
  }

  /** Whether the graph already computes its own gradients. */
  public boolean hasBackwardPass() {
    return graph.nodes().stream()
        .map(Node::foreignOperator)
        .anyMatch(operator -> operator != null && operator.isGradient());
  }
}
