package io.joulegraph.passes.internal.search.rank;

import io.joulegraph.graph.internal.DeclaredType;
import io.joulegraph.graph.internal.bind.Bindings;
import io.joulegraph.passes.internal.engine.Engine;
import io.joulegraph.passes.internal.engine.EstimateRequest;
import io.joulegraph.passes.internal.engine.EstimateResult;
import io.joulegraph.passes.internal.engine.MemoryFit;
import io.joulegraph.passes.internal.estimate.EnergyShare;
import io.joulegraph.passes.internal.estimate.NodeBreakdown;
import io.joulegraph.passes.internal.estimate.NodeEstimate;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Estimates side by side, against the first.
 *
 * @param layers where two models at the same settings differ, largest difference first; otherwise
 *     empty
 */
public record RequestComparison(
    EstimateResult baseline, Ranking<Entry> ranking, List<LayerChange> layers) {
  /** An estimate and how it stands to the baseline. */
  public record Entry(EstimateResult result, Alternative alternative) {}

  /** One layer's energy in each of two models; zero in a model that lacks it. */
  public record LayerChange(String name, double beforeJoules, double afterJoules) {
    public double joules() {
      return afterJoules - beforeJoules;
    }
  }

  /** The baseline is the first. */
  public static RequestComparison of(List<EstimateRequest> requests, OptionalDouble maxSeconds) {
    Engine engine = new Engine();
    List<EstimateResult> results =
        requests.stream()
            .map(request -> engine.estimate(withOwnDimensions(request, requests)))
            .toList();
    EstimateResult baseline = results.get(0);
    Set<String> names = new HashSet<>();
    List<Entry> entries = new ArrayList<>();
    for (EstimateResult result : results) {
      String name = name(result, requests);
      Alternative found =
          Alternative.of(
              names.add(name) ? name : name + " (" + (entries.size() + 1) + ")", result, baseline);
      // What cannot run is not better than anything.
      entries.add(new Entry(result, found.fits() ? found : found.undecided()));
    }
    boolean twoVersions = results.size() == 2 && results.get(1).model() != baseline.model();
    return new RequestComparison(
        baseline,
        Ranking.of(entries, Entry::alternative, maxSeconds, baseline.confidence())
            .ledByOneThatFits(),
        twoVersions ? changes(baseline.breakdown(), results.get(1).breakdown()) : List.of());
  }

  /**
   * Leaves out the dimensions that only other models have. One that none has stays, to be refused.
   */
  private static EstimateRequest withOwnDimensions(
      EstimateRequest request, List<EstimateRequest> all) {
    Bindings bindings = request.bindings();
    Map<String, Long> sizes = new LinkedHashMap<>(bindings.dimensions());
    sizes
        .keySet()
        .removeIf(name -> !has(request, name) && all.stream().anyMatch(other -> has(other, name)));
    return request.with(
        new Bindings(sizes, bindings.shapes(), bindings.values(), bindings.tripCounts()));
  }

  private static boolean has(EstimateRequest request, String dimension) {
    return request.model().model().graph().declared().values().stream()
        .anyMatch(
            type ->
                type instanceof DeclaredType.OfTensor tensor
                    && tensor.dimensions() != null
                    && tensor.dimensions().contains(new DeclaredType.Symbol(dimension)));
  }

  /** The model and the GPUs that were priced, and the plan and the runtime where those differ. */
  private static String name(EstimateResult result, List<EstimateRequest> all) {
    EstimateRequest request = result.request();
    List<Optional<Path>> plans = all.stream().map(each -> each.plan().file()).distinct().toList();
    boolean runtimes = all.stream().map(each -> each.options().runtime()).distinct().count() > 1;
    return name(request.model().file(), all.stream().map(each -> each.model().file()).toList())
        + " on "
        + result.gpuNames()
        + request
            .plan()
            .file()
            .filter(file -> plans.size() > 1)
            .map(file -> " with " + name(file, plans.stream().flatMap(Optional::stream).toList()))
            .orElse("")
        + (runtimes ? " under " + request.options().runtime().name() : "");
  }

  /** The file's name alone, where that tells it from the others. */
  private static String name(Path file, List<Path> all) {
    boolean unique =
        all.stream().map(Path::getFileName).distinct().count() == all.stream().distinct().count();
    return String.valueOf(unique ? file.getFileName() : file);
  }

  private static List<LayerChange> changes(NodeBreakdown before, NodeBreakdown after) {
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
  private static Map<String, Double> parts(NodeBreakdown estimate) {
    Map<String, Double> parts = new LinkedHashMap<>();
    for (NodeEstimate node : estimate.nodes()) {
      String layer = EnergyShare.layer(node.node());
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

  /** It fits unless memory rules out every alternative, or every one that keeps the time limit. */
  public MemoryFit fit() {
    List<Entry> tooLarge = ranking.all().filter(entry -> !entry.alternative().fits()).toList();
    if (tooLarge.isEmpty()) {
      return MemoryFit.FITS;
    }
    Entry nearest =
        Collections.min(
            tooLarge,
            Comparator.comparingLong(
                entry ->
                    entry
                        .result()
                        .compiled()
                        .excessBytes(entry.result().compiled().tightestStage())));
    String sentence =
        MemoryFit.of(nearest.alternative().name(), nearest.result()).warning().orElseThrow();
    int others = tooLarge.size() - 1;
    if (tooLarge.size() == ranking.all().count()) {
      return new MemoryFit(false, Optional.of("Nothing fits. " + sentence));
    }
    if (!ranking.tooLarge().isEmpty()) {
      return new MemoryFit(
          false, Optional.of("Nothing that keeps the time limit fits. " + sentence));
    }
    return new MemoryFit(
        true,
        Optional.of(
            sentence
                + (others == 0
                    ? ""
                    : others == 1 ? " Nor does 1 other." : " Nor do " + others + " others.")));
  }

  public boolean isPartial() {
    return ranking.all().anyMatch(entry -> entry.result().isPartial());
  }

  /** What holds for all once, and the rest under the name that it holds for. */
  public List<String> assumptions() {
    List<String> sentences = new ArrayList<>(baseline.assumptions());
    ranking.all().forEach(entry -> sentences.retainAll(entry.result().assumptions()));
    Set<String> common = Set.copyOf(sentences);
    ranking
        .all()
        .forEach(
            entry -> {
              String name = entry.alternative().name();
              if (entry.result().isPartial()) {
                sentences.add(name + ": some nodes are unpriced, so its figures are lower bounds.");
              }
              entry.result().assumptions().stream()
                  .filter(sentence -> !common.contains(sentence))
                  .forEach(sentence -> sentences.add(name + ": " + sentence));
            });
    return sentences;
  }
}
