package io.joulegraph.passes.internal.transform.fusion;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Saving;
import io.joulegraph.cost.calculus.Sensitivity;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.element.Workload.Launches;
import io.joulegraph.cost.element.internal.ElementKinds;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.cost.library.internal.pricing.KernelPrices;
import io.joulegraph.passes.internal.lower.LoweredProgram;
import io.joulegraph.passes.internal.lower.LoweringRules;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Prices one change to an unfused program from the kernels that it touches, at the clock that the
 * program sustains as it is. Safe across threads.
 */
public final class IncrementalPricer {
  private static final int AMBIGUOUS = -1;

  private final LoweredProgram program;
  private final FusionCandidates candidates;
  private final KernelPrices prices;
  private final double noiseVariance;
  private final Map<String, Integer> stepsByName = new HashMap<>();
  private final Map<String, List<Integer>> readers = new HashMap<>();
  private final Map<Integer, List<MatchedKernel>> patternsByAnchor = new HashMap<>();

  /**
   * What a change saves.
   *
   * @param launches the kernels that it takes out and those that it brings in
   * @param assumptions what the change itself takes for granted, apart from those kernels' prices
   */
  public record Gain(
      Saving saving,
      double seconds,
      Supplier<List<Launches>> launches,
      Supplier<List<String>> assumptions) {}

  /** A pattern's kernel, and those of its steps that run a kernel when unfused. */
  private record MatchedKernel(FusedKernel kernel, List<Integer> running) {}

  public IncrementalPricer(
      LoweredProgram program, LoweringRules rules, KernelPrices prices, Totals totals) {
    this.candidates = new FusionCandidates(program, rules);
    this.program = program;
    this.prices = prices;
    this.noiseVariance = totals.noiseSdJoules() * totals.noiseSdJoules();
    for (int index = 0; index < program.steps().size(); index++) {
      stepsByName.merge(
          program.steps().get(index).step().node().name(), index, (one, other) -> AMBIGUOUS);
    }
    for (FusedKernel kernel : candidates.steps().values()) {
      for (String buffer : kernel.reads().keySet()) {
        readers.computeIfAbsent(buffer, name -> new ArrayList<>(2)).add(kernel.anchor());
      }
    }
    for (FusedKernel pattern : candidates.patterns()) {
      List<Integer> running =
          candidates.replacedBy(pattern).stream().map(FusedKernel::anchor).toList();
      List<MatchedKernel> largestFirst =
          patternsByAnchor.computeIfAbsent(pattern.anchor(), anchor -> new ArrayList<>());
      largestFirst.add(new MatchedKernel(pattern, running));
      largestFirst.sort(Comparator.comparingInt(each -> -each.running().size()));
    }
  }

  /** Runs one element in the place of each execution of a node. */
  public Gain swap(String node, Element element) {
    FusedKernel old = candidates.steps().get(step(node));
    if (old == null || old.launches().isEmpty()) {
      throw new BadInputException(
          "the node " + UserText.quote(node) + " has no priced kernel to swap.");
    }
    return gain(
        List.of(old),
        List.of(new Launches(element, 1)),
        old.executions(),
        () -> ofSwap(old, element));
  }

  private static List<String> ofSwap(FusedKernel old, Element element) {
    List<String> sentences = new ArrayList<>();
    long macs =
        old.launches().stream().mapToLong(each -> each.count() * each.element().macs()).sum();
    if (macs != element.macs()) {
      sentences.add(
          "The new element does %s MACs where the node does %s.".formatted(element.macs(), macs));
    }
    Optional<Precision> precision = ElementKinds.precision(element);
    if (precision.isPresent()
        && old.launches().stream()
            .noneMatch(each -> ElementKinds.precision(each.element()).equals(precision))) {
      sentences.add(
          "Converting to and from "
              + UserText.spelling(precision.get())
              + " is not counted, nor what that does to accuracy.");
    }
    sentences.add(
        "The new element is taken to give the node's result, with no other node changed.");
    return sentences;
  }

  private List<String> ofFusion(FusedKernel kernel) {
    return Stream.concat(
            Stream.of(
                "A compiler is taken to have this fused kernel, as efficient as those that it replaces."),
            FusedPrograms.assumption(program, kernel).stream())
        .toList();
  }

  /** Fuses the nodes into one kernel at the last one's position; empty if that is impossible. */
  public Optional<Gain> fuse(List<String> nodes) {
    NavigableMap<Integer, FusedKernel> separate = new TreeMap<>();
    for (String node : nodes) {
      FusedKernel kernel = candidates.steps().get(step(node));
      if (kernel != null) {
        separate.put(kernel.anchor(), kernel);
      }
    }
    if (separate.size() < 2) {
      return Optional.empty();
    }
    NavigableMap<Integer, FusedKernel> parts = withPatterns(separate);
    Optional<FusedKernel> fused = Optional.of(parts.pollLastEntry().getValue());
    for (FusedKernel producer : parts.descendingMap().values()) {
      fused = fused.flatMap(reader -> merge(producer, reader, separate.keySet()));
    }
    return fused.map(
        kernel ->
            gain(
                separate.values(), kernel.launches(), kernel.executions(), () -> ofFusion(kernel)));
  }

  /** Replaces kernels by the patterns that cover them. The keys are positions. */
  private NavigableMap<Integer, FusedKernel> withPatterns(
      NavigableMap<Integer, FusedKernel> separate) {
    NavigableMap<Integer, FusedKernel> parts = new TreeMap<>(separate);
    Set<Integer> unclaimed = new HashSet<>(separate.keySet());
    for (int step : separate.keySet()) {
      for (MatchedKernel pattern : patternsByAnchor.getOrDefault(step, List.of())) {
        if (unclaimed.containsAll(pattern.running())) {
          for (Integer member : pattern.running()) {
            unclaimed.remove(member);
            parts.remove(member);
          }
          parts.put(pattern.kernel().position(), pattern.kernel());
        }
      }
    }
    return parts;
  }

  private Optional<FusedKernel> merge(
      FusedKernel producer, FusedKernel reader, Set<Integer> members) {
    Set<String> stored = new HashSet<>();
    boolean linked = false;
    for (String output : producer.writes().keySet()) {
      linked |= reader.reads().containsKey(output);
      if (candidates.aliases().escapesBefore(output, reader.position())) {
        return Optional.empty();
      }
      if (candidates.aliases().escapes(output)) {
        stored.add(output);
      }
      for (int other : readers.getOrDefault(output, List.of())) {
        if (!members.contains(other)) {
          if (other < reader.position()) {
            return Optional.empty();
          }
          stored.add(output);
        }
      }
    }
    return linked ? producer.fuseInto(reader, stored) : Optional.empty();
  }

  private int step(String node) {
    Integer step = stepsByName.get(node);
    if (step == null || step == AMBIGUOUS) {
      throw new BadInputException(
          "the model has %s named %s. Name a node as an estimate lists it, and give each its own name."
              .formatted(step == null ? "no node" : "several nodes", UserText.quote(node)));
    }
    return step;
  }

  private Gain gain(
      Collection<FusedKernel> before,
      List<Launches> after,
      long executions,
      Supplier<List<String>> assumptions) {
    Difference difference = new Difference();
    before.forEach(kernel -> difference.add(kernel.launches(), (double) kernel.executions()));
    difference.add(after, (double) -executions);
    double model = 0;
    for (double shift : difference.shifts.values()) {
      model += shift * shift;
    }
    // As in any saving, the noise is that of one whole run on each side.
    double noise = Math.sqrt(Math.max(0, 2 * noiseVariance - difference.variance));
    return new Gain(
        new Saving(difference.joules, difference.joules, noise, Math.sqrt(model)),
        difference.seconds,
        () ->
            Stream.concat(
                    before.stream().flatMap(kernel -> kernel.launches().stream()), after.stream())
                .toList(),
        assumptions);
  }

  /** The old kernels minus the new. */
  private final class Difference {
    private final Map<String, Double> shifts = new LinkedHashMap<>(64);
    private double joules;
    private double seconds;
    private double variance;

    void add(List<Launches> launches, double executions) {
      for (Launches each : launches) {
        Signature signature = prices.signature(each.element());
        double times = executions * (double) each.count();
        joules += times * signature.energyJoules();
        seconds += times * signature.seconds();
        variance += times * signature.noiseVariance();
        for (Sensitivity error : signature.modelError()) {
          shifts.merge(error.factor(), times * signature.energyShiftJoules(error), Double::sum);
        }
      }
    }
  }
}
