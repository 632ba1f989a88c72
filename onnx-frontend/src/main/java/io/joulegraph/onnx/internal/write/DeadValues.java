package io.joulegraph.onnx.internal.write;

import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.Node;
import io.joulegraph.graph.internal.Subgraphs;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** Finds the values that an edit makes dead. Values that were already dead stay. */
final class DeadValues {
  private DeadValues() {}

  /**
   * The values and initializers of the main graph that are dead once {@code edited} replaces its
   * nodes.
   */
  static Set<String> after(Graph graph, List<Node> edited, Set<String> folded) {
    Map<String, Integer> readers = new HashMap<>();
    Map<String, Node> producers = new HashMap<>();
    Stream.concat(graph.inputs().stream(), graph.outputs().stream())
        .forEach(name -> readers.put(name, 1));
    Deque<String> worklist = new ArrayDeque<>();
    for (Node node : edited) {
      Subgraphs.namesRead(node).forEach(name -> readers.merge(name, 1, Integer::sum));
      node.outputs().forEach(output -> producers.put(output, node));
      if (node.id() < 0) {
        worklist.addAll(node.outputs());
      }
    }
    graph.nodes().forEach(node -> worklist.addAll(node.inputs()));
    Set<String> dead = new HashSet<>();
    while (!worklist.isEmpty()) {
      String name = worklist.pop();
      Node producer = producers.get(name);
      List<String> outputs =
          producer == null
              ? List.of(name)
              : producer.outputs().stream().filter(output -> !output.isEmpty()).toList();
      boolean unread = outputs.stream().allMatch(each -> readers.getOrDefault(each, 0) == 0);
      // A node with subgraphs stays, since removing it would change the ids of later nodes.
      if (name.isEmpty()
          || folded.contains(name)
          || !unread
          || (producer != null && !Subgraphs.of(producer).isEmpty())
          || !dead.addAll(outputs)) {
        continue;
      }
      for (String input : producer == null ? List.<String>of() : producer.inputs()) {
        readers.merge(input, -1, Integer::sum);
        worklist.add(input);
      }
    }
    return dead;
  }
}
