package io.joulegraph.cost.context.internal;

import io.joulegraph.cost.calculus.Interval;
import io.joulegraph.cost.context.Characterisation;
import io.joulegraph.cost.context.InteractionGraph;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** Derives the edges that index characterised signatures. */
public final class InteractionEdges {
  private InteractionEdges() {}

  private record Ends(boolean directed, List<String> from) {}

  public static List<InteractionGraph.Edge> of(List<Characterisation> signatures) {
    List<InteractionGraph.Edge> edges = new ArrayList<>();
    for (Characterisation signature : signatures) {
      Map<Ends, List<Characterisation.Point>> byEnds = new LinkedHashMap<>();
      for (Characterisation.Point point : signature.points()) {
        List<String> beside = SituationLookup.coRunners(point.situation());
        Ends ends =
            new Ends(beside.isEmpty(), beside.isEmpty() ? point.situation().after() : beside);
        if (!ends.from().isEmpty()) {
          byEnds.computeIfAbsent(ends, unused -> new ArrayList<>()).add(point);
        }
      }
      byEnds.forEach((ends, points) -> edges.add(edge(signature, ends, points)));
    }
    return edges;
  }

  private static InteractionGraph.Edge edge(
      Characterisation signature, Ends ends, List<Characterisation.Point> points) {
    Map<String, Interval> ranges = new TreeMap<>();
    Set<String> mechanisms = new LinkedHashSet<>();
    double deviation = 0;
    for (Characterisation.Point point : points) {
      SituationLookup.coordinatesOf(point)
          .forEach((axis, at) -> ranges.merge(axis, new Interval(at, at), InteractionEdges::hull));
      mechanisms.add(
          InteractionSymptoms.likely(signature.alone(), point.signature(), !ends.directed(), 0));
      double shift = point.signature().energyJoules() - signature.alone().energyJoules();
      deviation = Math.abs(shift) > Math.abs(deviation) ? shift : deviation;
    }
    String type = signature.type();
    return new InteractionGraph.Edge(
        ends.directed(), ends.from(), type, List.copyOf(mechanisms), ranges, type, deviation);
  }

  /** The narrowest range that holds both. */
  public static Interval hull(Interval one, Interval other) {
    return new Interval(Math.min(one.low(), other.low()), Math.max(one.high(), other.high()));
  }
}
