package io.joulegraph.graph.internal;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Walks into branches and loop bodies, which readers nest only a few dozen deep. */
public final class Subgraphs {
  private Subgraphs() {}

  public static List<Graph> of(Node node) {
    return node.attributes().byName().values().stream()
        .flatMap(
            attribute ->
                attribute instanceof Attribute.OfGraph body
                    ? Stream.of(body.graph())
                    : Stream.empty())
        .toList();
  }

  /** The graph and all that lie inside it. */
  public static List<Graph> withNested(Graph graph) {
    List<Graph> all = new ArrayList<>(List.of(graph));
    for (int next = 0; next < all.size(); next++) {
      all.get(next).nodes().forEach(node -> all.addAll(of(node)));
    }
    return all;
  }

  /** A node's inputs, and every name that its subgraphs read or return. */
  public static List<String> namesRead(Node node) {
    List<String> names = new ArrayList<>(node.inputs());
    for (Graph body : of(node)) {
      for (Graph graph : withNested(body)) {
        names.addAll(graph.outputs());
        graph.nodes().forEach(inner -> names.addAll(inner.inputs()));
      }
    }
    return names;
  }
}
