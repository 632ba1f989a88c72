package io.joulegraph.passes.internal.transform.fusion.rewrite;

import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.Node;
import io.joulegraph.graph.internal.Subgraphs;
import io.joulegraph.graph.internal.program.Operation;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The nodes of a model's main graph, with the producer and the consumers of each value. */
final class MainGraphIndex {
  private final Graph graph;
  private final Map<Integer, Node> nodes = new HashMap<>();
  private final Map<String, Node> producers = new HashMap<>();
  private final Map<String, List<Integer>> readers = new HashMap<>();

  MainGraphIndex(Graph graph) {
    this.graph = graph;
    for (Node node : graph.nodes()) {
      nodes.put(node.id(), node);
      node.outputs().forEach(output -> producers.put(output, node));
      Subgraphs.namesRead(node)
          .forEach(name -> readers.computeIfAbsent(name, key -> new ArrayList<>(2)).add(node.id()));
    }
    producers.remove("");
  }

  List<String> inputs() {
    return graph.inputs();
  }

  /** Empty for an operation of a function, a branch or a loop body. */
  Optional<Node> nodeOf(Operation operation) {
    return Optional.ofNullable(nodes.get(operation.origin()))
        .filter(
            node ->
                node.operator().equals(operation.operator())
                    && node.domain().equals(operation.domain())
                    && Subgraphs.of(node).isEmpty());
  }

  Optional<Node> producer(String name) {
    return Optional.ofNullable(producers.get(name));
  }

  /** Unlike a program's dataflow, this counts Shape nodes and branches that are not taken. */
  boolean isReadOnlyBy(String name, Collection<Integer> ids) {
    return name.isEmpty()
        || (ids.containsAll(readers.getOrDefault(name, List.of()))
            && !graph.outputs().contains(name));
  }
}
