package io.joulegraph.graph.internal.infer;

import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.Node;
import io.joulegraph.graph.internal.Subgraphs;
import io.joulegraph.graph.internal.TopologicalSort;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/** The names that nodes read, and a topological order for a graph that is not in one. */
final class NodeDependencies {
  private NodeDependencies() {}

  /** Every name that a graph's nodes or outputs mention. */
  static Set<String> namesRead(Graph graph, int depth) {
    InferenceLimits.requireDepth(depth);
    Set<String> names = new LinkedHashSet<>(graph.outputs());
    for (Node node : graph.nodes()) {
      names.addAll(reads(node, depth));
    }
    return names;
  }

  /** A node's inputs, and the names that its subgraphs capture from the enclosing scope. */
  static List<String> reads(Node node, int depth) {
    List<String> names = node.inputs();
    for (Graph graph : Subgraphs.of(node)) {
      Set<String> free = namesRead(graph, depth + 1);
      graph.inputs().forEach(free::remove);
      graph.initializers().keySet().forEach(free::remove);
      graph.nodes().forEach(inner -> inner.outputs().forEach(free::remove));
      names = new ArrayList<>(names);
      names.addAll(free);
    }
    return names;
  }

  /** The indices of the nodes from {@code first} on, in topological and then file order. */
  static int[] sort(Frame frame, int first) {
    List<Node> nodes = frame.graph().nodes();
    Map<String, Integer> producers = new HashMap<>();
    List<List<Integer>> consumers = new ArrayList<>();
    for (Node node : nodes) {
      node.outputs().forEach(output -> producers.putIfAbsent(output, consumers.size()));
      consumers.add(new ArrayList<>(2));
    }
    producers.keySet().removeIf(frame::has);
    for (int index = first; index < nodes.size(); index++) {
      for (String name : reads(nodes.get(index), 0)) {
        Integer producer = producers.get(name);
        if (producer != null) {
          consumers.get(producer).add(index);
        } else if (!frame.has(name)) {
          throw new GraphException(
              reading(frame, index, name) + ", which nothing defines; export the model again");
        }
      }
    }
    int[] order = TopologicalSort.lowestFirst(consumers);
    if (order.length < nodes.size()) {
      Arrays.stream(order).forEach(index -> nodes.get(index).outputs().forEach(producers::remove));
      throw cycle(frame, producers);
    }
    return Arrays.copyOfRange(order, first, order.length);
  }

  /** Walks back through the producers that cannot run, until it meets one for the second time. */
  private static GraphException cycle(Frame frame, Map<String, Integer> blocked) {
    BitSet visited = new BitSet();
    for (int index = Collections.min(blocked.values()); ; ) {
      List<String> reads = reads(frame.graph().nodes().get(index), 0);
      String name = reads.stream().filter(blocked::containsKey).findFirst().orElseThrow();
      if (visited.get(index)) {
        return new GraphException(
            "the graph has a cycle: %s, which depends on its own output; export the model again"
                .formatted(reading(frame, index, name)));
      }
      visited.set(index);
      index = Objects.requireNonNull(blocked.get(name));
    }
  }

  private static String reading(Frame frame, int index, String name) {
    Node node = frame.graph().nodes().get(index);
    return "node '%s' (%s) reads '%s'".formatted(frame.nameOf(node, index), node.operator(), name);
  }
}
