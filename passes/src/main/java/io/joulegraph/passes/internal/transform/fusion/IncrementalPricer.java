package io.joulegraph.passes.internal.transform.fusion;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Saving;
import io.joulegraph.cost.calculus.Sensitivity;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Workload.Launches;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.cost.pricing.Prices;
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

/**
 * Prices one change to an unfused program from the kernels that it touches, at the clock that the
 * program sustains as it is. Safe across threads.
 */
public final class IncrementalPricer {
  private static final int AMBIGUOUS = -1;

  private final FusionCandidates candidates;
  private final Prices prices;
  private final double noiseVariance;
  private final Map<String, Integer> stepsByName = new HashMap<>();
  private final Map<String, List<Integer>> readers = new HashMap<>();
  private final Map<Integer, List<Idiom>> idiomsByLead = new HashMap<>();

  /** What a change saves. */
  public record Gain(Saving saving, double seconds) {}

  /** With those of its members that run a kernel. */
  private record Idiom(FusedKernel kernel, List<Integer> running) {}

  public IncrementalPricer(
      LoweredProgram program, LoweringRules rules, Prices prices, Totals totals) {
    this.candidates = new FusionCandidates(program, rules);
    this.prices = prices;
    this.noiseVariance = totals.noiseSdJoules() * totals.noiseSdJoules();
    for (int index = 0; index < program.steps().size(); index++) {
      stepsByName.merge(
          program.steps().get(index).step().node().name(), index, (one, other) -> AMBIGUOUS);
    }
    candidates
        .steps()
        .forEach(
            (step, kernel) ->
                kernel
                    .reads()
                    .keySet()
                    .forEach(
                        storage ->
                            readers
                                .computeIfAbsent(storage, name -> new ArrayList<>(2))
                                .add(step)));
    for (FusedKernel idiom : candidates.idioms()) {
      idiomsByLead
          .computeIfAbsent(idiom.lead(), lead -> new ArrayList<>())
          .add(new Idiom(idiom, candidates.within(idiom).stream().map(FusedKernel::lead).toList()));
    }
    idiomsByLead
        .values()
        .forEach(idioms -> idioms.sort(Comparator.comparingInt(idiom -> -idiom.running().size())));
  }

  /** Runs one element in the place of each execution of a node. */
  public Gain swap(String node, Element element) {
    FusedKernel old = candidates.steps().get(step(node));
    if (old == null || old.launches().isEmpty()) {
      throw new BadInputException(
          "the node " + UserText.quote(node) + " has no priced kernel to swap.");
    }
    return effect(List.of(old), List.of(new Launches(element, 1)), old.executions());
  }

  /** Runs nodes as one kernel; empty where none can do their work at the place of the last. */
  public Optional<Gain> fuse(List<String> nodes) {
    NavigableMap<Integer, FusedKernel> separate = new TreeMap<>();
    for (String node : nodes) {
      FusedKernel kernel = candidates.steps().get(step(node));
      if (kernel != null) {
        separate.put(kernel.lead(), kernel);
      }
    }
    if (separate.size() < 2) {
      return Optional.empty();
    }
    NavigableMap<Integer, FusedKernel> parts = withIdioms(separate);
    Optional<FusedKernel> fused = Optional.of(parts.pollLastEntry().getValue());
    for (FusedKernel producer : parts.descendingMap().values()) {
      fused = fused.flatMap(reader -> joined(producer, reader, separate.keySet()));
    }
    return fused.map(kernel -> effect(separate.values(), kernel.launches(), kernel.executions()));
  }

  /** By place. */
  private NavigableMap<Integer, FusedKernel> withIdioms(
      NavigableMap<Integer, FusedKernel> separate) {
    NavigableMap<Integer, FusedKernel> parts = new TreeMap<>(separate);
    Set<Integer> free = new HashSet<>(separate.keySet());
    for (int step : separate.keySet()) {
      for (Idiom idiom : idiomsByLead.getOrDefault(step, List.of())) {
        if (free.containsAll(idiom.running())) {
          for (Integer member : idiom.running()) {
            free.remove(member);
            parts.remove(member);
          }
          parts.put(idiom.kernel().place(), idiom.kernel());
        }
      }
    }
    return parts;
  }

  private Optional<FusedKernel> joined(
      FusedKernel producer, FusedKernel reader, Set<Integer> members) {
    Set<String> stored = new HashSet<>();
    boolean linked = false;
    for (String output : producer.writes().keySet()) {
      linked |= reader.reads().containsKey(output);
      if (candidates.storage().isKeptBefore(output, reader.place())) {
        return Optional.empty();
      }
      if (candidates.storage().isKept(output)) {
        stored.add(output);
      }
      for (int other : readers.getOrDefault(output, List.of())) {
        if (!members.contains(other)) {
          if (other < reader.place()) {
            return Optional.empty();
          }
          stored.add(output);
        }
      }
    }
    return linked ? producer.into(reader, stored) : Optional.empty();
  }

  private int step(String node) {
    Integer step = stepsByName.get(node);
    if (step == null || step == AMBIGUOUS) {
      throw new BadInputException(
          "the model has "
              + (step == null ? "no node" : "several nodes")
              + " named "
              + UserText.quote(node)
              + ". Name a node as an estimate lists it, and give each its own name.");
    }
    return step;
  }

  private Gain effect(Collection<FusedKernel> before, List<Launches> after, long executions) {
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
        difference.seconds);
  }

  /** Kernels before less kernels after. */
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
