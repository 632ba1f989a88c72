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

/** Finds what an edit leaves without a reader. What had none before stays. */
final class DeadValues {
  private DeadValues() {}

  /**
   * The names of the values and initializers of the main graph that are gone once {@code edited}
   * replaces its nodes.
   */
  static Set<String> after(Graph graph, List<Node> edited, Set<String> folded) {
    Map<String, Integer> readers = new HashMap<>();
    Map<String, Node> producers = new HashMap<>();
    Stream.concat(graph.inputs().stream(), graph.outputs().stream())
        .forEach(name -> readers.put(name, 1));
    Deque<String> doubtful = new ArrayDeque<>();
    for (Node node : edited) {
      Subgraphs.namesRead(node).forEach(name -> readers.merge(name, 1, Integer::sum));
      node.outputs().forEach(output -> producers.put(output, node));
      if (node.id() < 0) {
        doubtful.addAll(node.outputs());
      }
    }
    graph.nodes().forEach(node -> doubtful.addAll(node.inputs()));
    Set<String> gone = new HashSet<>();
    while (!doubtful.isEmpty()) {
      String name = doubtful.pop();
      Node producer = producers.get(name);
      List<String> made =
          producer == null
              ? List.of(name)
              : producer.outputs().stream().filter(output -> !output.isEmpty()).toList();
      boolean unread = made.stream().allMatch(each -> readers.getOrDefault(each, 0) == 0);
      // The nodes of a subgraph keep their numbers only while it is there.
      if (name.isEmpty()
          || folded.contains(name)
          || !unread
          || (producer != null && !Subgraphs.of(producer).isEmpty())
          || !gone.addAll(made)) {
        continue;
      }
      for (String input : producer == null ? List.<String>of() : producer.inputs()) {
        readers.merge(input, -1, Integer::sum);
        doubtful.add(input);
      }
    }
    return gone;
  }
}
