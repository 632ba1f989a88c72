package io.joulegraph.passes.internal.analysis;

import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.Node;
import io.joulegraph.graph.internal.Subgraphs;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The dependencies between the nodes of a main graph, which are numbered by their place in it. */
public final class MainGraphDependencies {
  private MainGraphDependencies() {}

  /** For the id of any node, the place in the main graph of the node that it is or lies in. */
  public static Map<Integer, Integer> placesById(Graph graph) {
    Map<Integer, Integer> places = new HashMap<>();
    for (int place = 0; place < graph.nodes().size(); place++) {
      Node node = graph.nodes().get(place);
      places.put(node.id(), place);
      for (Graph body : bodies(node)) {
        for (Node inner : body.nodes()) {
          places.put(inner.id(), place);
        }
      }
    }
    return places;
  }

  private static List<Graph> bodies(Node node) {
    return Subgraphs.of(node).stream()
        .flatMap(body -> Subgraphs.withNested(body).stream())
        .toList();
  }

  private static Set<String> localNames(Node node) {
    Set<String> names = new HashSet<>();
    for (Graph body : bodies(node)) {
      names.addAll(body.inputs());
      names.addAll(body.initializers().keySet());
      body.nodes().forEach(inner -> names.addAll(inner.outputs()));
    }
    return names;
  }

  private static Map<String, Integer> makers(Graph graph) {
    Map<String, Integer> makers = new HashMap<>();
    for (int place = 0; place < graph.nodes().size(); place++) {
      for (String output : graph.nodes().get(place).outputs()) {
        makers.put(output, place);
      }
    }
    makers.remove("");
    return makers;
  }

  /** Whether a subgraph defines a name that a node of the main graph defines too. */
  public static boolean reusesNames(Graph graph) {
    Map<String, Integer> makers = makers(graph);
    return graph.nodes().stream()
        .flatMap(node -> localNames(node).stream().filter(name -> !node.outputs().contains(name)))
        .anyMatch(makers::containsKey);
  }

  /** What each node reads, itself or in its subgraphs. */
  public static Precedence dataflow(Graph graph) {
    Map<String, Integer> makers = makers(graph);
    Precedence precedence = new Precedence(graph.nodes().size());
    for (int place = 0; place < precedence.size(); place++) {
      Node node = graph.nodes().get(place);
      Set<String> local = localNames(node);
      node.inputs().forEach(local::remove);
      for (String name : Subgraphs.namesRead(node)) {
        if (!local.contains(name)) {
          precedence.add(makers.getOrDefault(name, place), place);
        }
      }
    }
    return precedence;
  }
}
