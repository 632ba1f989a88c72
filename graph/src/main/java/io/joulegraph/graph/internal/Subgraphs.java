package io.joulegraph.graph.internal;

import java.util.ArrayList;
import java.util.List;

/** Walks into branches and loop bodies, which readers nest only a few dozen deep. */
public final class Subgraphs {
  private Subgraphs() {}

  public static List<Graph> of(Node node) {
    List<Graph> bodies = new ArrayList<>();
    for (Attribute attribute : node.attributes().byName().values()) {
      if (attribute instanceof Attribute.OfGraph body) {
        bodies.add(body.graph());
      }
    }
    return bodies;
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
