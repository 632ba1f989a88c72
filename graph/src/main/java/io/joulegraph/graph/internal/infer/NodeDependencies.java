package io.joulegraph.graph.internal.infer;

import io.joulegraph.graph.internal.Attribute;
import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.Node;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.PriorityQueue;
import java.util.Set;

/** What nodes read, and an order in which they can run. */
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

  /** A node's inputs, and what its subgraphs take from around them. */
  static List<String> reads(Node node, int depth) {
    List<String> names = node.inputs();
    for (Attribute attribute : node.attributes().byName().values()) {
      if (attribute instanceof Attribute.OfGraph body) {
        Graph graph = body.graph();
        Set<String> free = namesRead(graph, depth + 1);
        graph.inputs().forEach(free::remove);
        graph.initializers().keySet().forEach(free::remove);
        graph.nodes().forEach(inner -> inner.outputs().forEach(free::remove));
        names = new ArrayList<>(names);
        names.addAll(free);
      }
    }
    return names;
  }

  /** The places of the nodes from {@code first} on, as near to file order as can run. */
  static int[] sort(Frame frame, int first) {
    List<Node> nodes = frame.graph().nodes();
    Map<String, List<Integer>> waiting = new HashMap<>();
    int[] missing = new int[nodes.size()];
    PriorityQueue<Integer> ready = new PriorityQueue<>();
    for (int place = first; place < nodes.size(); place++) {
      for (String name : reads(nodes.get(place), 0)) {
        if (!frame.has(name)) {
          waiting.computeIfAbsent(name, key -> new ArrayList<>(2)).add(place);
          missing[place]++;
        }
      }
      if (missing[place] == 0) {
        ready.add(place);
      }
    }
    int[] order = new int[nodes.size() - first];
    for (int next = 0; next < order.length; next++) {
      if (ready.isEmpty()) {
        throw stuck(frame, missing, waiting.keySet());
      }
      order[next] = ready.remove();
      for (String output : nodes.get(order[next]).outputs()) {
        for (int reader : Objects.requireNonNullElse(waiting.remove(output), List.<Integer>of())) {
          if (--missing[reader] == 0) {
            ready.add(reader);
          }
        }
      }
    }
    return order;
  }

  /** Follows what is awaited back to a name that nothing makes, or round to where it has been. */
  private static GraphException stuck(Frame frame, int[] missing, Set<String> awaited) {
    List<Node> nodes = frame.graph().nodes();
    Map<String, Integer> makers = new HashMap<>();
    int place = 0;
    for (int other = nodes.size() - 1; other >= 0; other--) {
      for (String output : nodes.get(other).outputs()) {
        makers.put(output, other);
      }
      place = missing[other] > 0 ? other : place;
    }
    BitSet visited = new BitSet();
    while (true) {
      Node node = nodes.get(place);
      String name = reads(node, 0).stream().filter(awaited::contains).findFirst().orElseThrow();
      Integer maker = makers.get(name);
      if (maker == null || visited.get(place)) {
        String reader =
            "node '"
                + frame.nameOf(node, place)
                + "' ("
                + node.operator()
                + ") reads '"
                + name
                + "', which ";
        return new GraphException(
            maker == null
                ? reader + "nothing defines; export the model again"
                : "the graph has a cycle: "
                    + reader
                    + "depends on its own output; export the model again");
      }
      visited.set(place);
      place = maker;
    }
  }
}
