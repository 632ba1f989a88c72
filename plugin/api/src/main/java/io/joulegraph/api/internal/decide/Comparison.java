package io.joulegraph.api.internal.decide;

import io.joulegraph.api.internal.Analysis;
import io.joulegraph.passes.internal.decide.Alternative;
import io.joulegraph.passes.internal.decide.Ranking;
import io.joulegraph.passes.internal.estimate.GraphEstimate;
import io.joulegraph.passes.internal.estimate.NodeEstimate;
import io.joulegraph.passes.internal.estimate.Share;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Estimates side by side, against the first.
 *
 * @param layers where two models at the same settings differ, largest difference first; otherwise
 *     empty
 */
public record Comparison(Analysis baseline, Ranking<Entry> ranking, List<LayerChange> layers) {
  /** An estimate and how it stands to the baseline. */
  public record Entry(Analysis analysis, Alternative alternative) {}

  /** One layer's energy in each of two models; zero in a model that lacks it. */
  public record LayerChange(String name, double beforeJoules, double afterJoules) {
    public double joules() {
      return afterJoules - beforeJoules;
    }
  }

  /** The analyses by name, the baseline first. */
  public static Comparison of(
      Map<String, Analysis> analyses, boolean twoVersions, OptionalDouble maxSeconds) {
    Analysis baseline = analyses.values().iterator().next();
    List<Entry> entries = new ArrayList<>();
    analyses.forEach(
        (name, analysis) -> {
          Alternative alternative =
              Alternative.of(
                  name,
                  analysis.estimate().totals(),
                  baseline.estimate().totals(),
                  baseline.confidence());
          entries.add(
              new Entry(
                  analysis,
                  analysis.estimate().isPartial() || baseline.estimate().isPartial()
                      ? alternative.undecided()
                      : alternative));
        });
    return new Comparison(
        baseline,
        Ranking.of(entries, Entry::alternative, maxSeconds, baseline.confidence()),
        twoVersions
            ? changes(baseline.estimate(), entries.get(1).analysis().estimate())
            : List.of());
  }

  private static List<LayerChange> changes(GraphEstimate before, GraphEstimate after) {
    Map<String, Double> old = parts(before);
    Map<String, Double> changed = parts(after);
    return Stream.concat(old.keySet().stream(), changed.keySet().stream())
        .distinct()
        .map(
            name ->
                new LayerChange(name, old.getOrDefault(name, 0.0), changed.getOrDefault(name, 0.0)))
        .filter(change -> Math.abs(change.joules()) > 1e-9 * change.beforeJoules())
        .sorted(Comparator.comparingDouble(change -> -Math.abs(change.joules())))
        .toList();
  }

  /**
   * All the energy, by layer. Nodes in no layer go by their operator, and overheads by their kind.
   */
  private static Map<String, Double> parts(GraphEstimate estimate) {
    Map<String, Double> parts = new LinkedHashMap<>();
    for (NodeEstimate node : estimate.nodes()) {
      String layer = Share.layer(node.node());
      parts.merge(
          layer.isEmpty() ? "(" + node.node().operator() + ")" : layer,
          node.cost().energyJoules(),
          Double::sum);
    }
    estimate
        .overheads()
        .forEach(
            overhead ->
                parts.merge(
                    "(" + overhead.kind() + ")", overhead.cost().energyJoules(), Double::sum));
    return parts;
  }

  public Stream<Entry> entries() {
    return Stream.concat(ranking.best().stream(), ranking.tooSlow().stream());
  }

  public boolean isPartial() {
    return entries().anyMatch(entry -> entry.analysis().estimate().isPartial());
  }

  /** What holds for all once, and the rest under the name that it holds for. */
  public List<String> assumptions() {
    List<String> sentences = new ArrayList<>(baseline.assumptions());
    entries().forEach(entry -> sentences.retainAll(entry.analysis().assumptions()));
    Set<String> common = Set.copyOf(sentences);
    entries()
        .forEach(
            entry -> {
              String name = entry.alternative().name();
              if (entry.analysis().estimate().isPartial()) {
                sentences.add(name + ": some nodes are unpriced, so its figures are lower bounds.");
              }
              entry.analysis().assumptions().stream()
                  .filter(sentence -> !common.contains(sentence))
                  .forEach(sentence -> sentences.add(name + ": " + sentence));
            });
    return sentences;
  }
}
