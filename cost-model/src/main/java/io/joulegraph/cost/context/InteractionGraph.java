package io.joulegraph.cost.context;

import io.joulegraph.cost.calculus.Interval;
import io.joulegraph.cost.context.internal.InteractionEdges;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * The interactions that have been characterised, between types of element. Composition uses only
 * the signatures; the edges index them.
 */
public record InteractionGraph(List<Edge> edges, List<Characterisation> signatures) {
  public static final InteractionGraph EMPTY = new InteractionGraph(List.of(), List.of());

  public InteractionGraph {
    edges = List.copyOf(edges);
    signatures = List.copyOf(signatures);
  }

  /**
   * One interaction. An undirected pair has an edge for each end that it perturbs.
   *
   * @param directed true if {@code from} runs before {@code to}, false if beside it
   * @param from one type, or a whole prefix or set of co-runners
   * @param ranges the state variables and the overlap that the signature was characterised over
   * @param signature the type of the signature that holds the outcome: {@code to}, or a composite
   * @param deviationJoules what led to it; composition never reads this
   */
  public record Edge(
      boolean directed,
      List<String> from,
      String to,
      List<String> mechanisms,
      Map<String, Interval> ranges,
      String signature,
      double deviationJoules) {
    public Edge {
      from = List.copyOf(from);
      mechanisms = List.copyOf(mechanisms);
      ranges = Collections.unmodifiableMap(new TreeMap<>(ranges));
    }
  }

  /** The graph of these signatures: an edge for each prefix and set of co-runners in them. */
  public static InteractionGraph of(List<Characterisation> signatures) {
    return new InteractionGraph(InteractionEdges.of(signatures), signatures);
  }

  /** The types that some edge joins, sorted. */
  public List<String> nodes() {
    return edges.stream()
        .flatMap(edge -> Stream.concat(edge.from().stream(), Stream.of(edge.to())))
        .distinct()
        .sorted()
        .toList();
  }

  public Optional<Characterisation> signature(String type) {
    return signatures.stream().filter(each -> each.type().equals(type)).findFirst();
  }
}
