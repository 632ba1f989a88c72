package io.joulegraph.passes.internal.transform.fusion;

import static java.util.Objects.requireNonNull;

import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Streaming;
import io.joulegraph.cost.element.Streaming.Access;
import io.joulegraph.cost.element.Workload.Launches;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.lower.LoweredProgram;
import io.joulegraph.passes.internal.lower.LoweringRules;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;

/** Chooses fusions by predicted gain: patterns first, then producer-consumer merges. */
public final class FusionPlanner {
  /** Each trial merges the whole program again. */
  private static final int MAX_SIBLING_TRIALS = 8;

  private final FusionCandidates candidates;
  private final ToDoubleFunction<Element> price;
  private final Map<FusedKernel, Double> gains = new IdentityHashMap<>();

  /**
   * The outcome.
   *
   * @param rejected patterns that gain nothing, or less than the fusions that they exclude
   * @param costlySplits the anchors of sibling GEMMs whose gain is lost if their Split copies
   */
  public record Selection(List<Fusion> chosen, List<Fusion> rejected, Set<Integer> costlySplits) {}

  private FusionPlanner(FusionCandidates candidates, ToDoubleFunction<Element> price) {
    this.candidates = candidates;
    this.price = price;
  }

  /** {@code price} is the cost to minimise, such as an element's energy. */
  public static Selection choose(
      LoweredProgram program, LoweringRules rules, ToDoubleFunction<Element> price) {
    return new FusionPlanner(new FusionCandidates(program, rules), price).choose();
  }

  private Selection choose() {
    List<FusedKernel> patterns = new ArrayList<>();
    List<Fusion> rejected = new ArrayList<>();
    Map<List<Launches>, List<FusedKernel>> siblings = new LinkedHashMap<>();
    Set<Integer> costlySplits = new HashSet<>();
    for (FusedKernel pattern :
        candidates.patterns().stream()
            .sorted(Comparator.comparingDouble(this::gain).reversed())
            .toList()) {
      if (gain(pattern) <= 0) {
        rejected.add(new Fusion(List.of(pattern)));
      } else if (pattern.writes().size() > 1) {
        siblings.computeIfAbsent(pattern.launches(), shape -> new ArrayList<>()).add(pattern);
        if (gain(pattern) <= splitCost(pattern)) {
          costlySplits.add(pattern.anchor());
        }
      } else {
        patterns.add(pattern);
      }
    }
    // Sibling GEMMs lose their epilogues, so each shape is kept only if the whole program gains.
    List<FusedKernel> best = merged(patterns);
    int trials = 0;
    for (List<FusedKernel> sameShape : siblings.values()) {
      List<FusedKernel> with = Stream.concat(sameShape.stream(), patterns.stream()).toList();
      List<FusedKernel> tried = trials++ < MAX_SIBLING_TRIALS ? merged(with) : best;
      if (cost(tried) < cost(best)) {
        best = tried;
        patterns.addAll(0, sameShape);
      } else {
        sameShape.forEach(pattern -> rejected.add(new Fusion(List.of(pattern))));
      }
    }
    return new Selection(fusions(best), rejected, costlySplits);
  }

  /** Of patterns that overlap, the earlier in the list is taken. */
  private List<FusedKernel> merged(List<FusedKernel> patterns) {
    Set<Integer> taken = new HashSet<>();
    List<FusedKernel> kernels = new ArrayList<>();
    for (FusedKernel pattern : patterns) {
      if (pattern.members().stream().noneMatch(taken::contains)) {
        taken.addAll(pattern.members());
        kernels.add(pattern);
      }
    }
    candidates.steps().values().stream()
        .filter(step -> !taken.contains(step.anchor()))
        .forEach(kernels::add);
    return PriorityFusion.merge(kernels, candidates.aliases(), this::cost);
  }

  /** Kernels that share a duplicated part form one fusion. */
  private static List<Fusion> fusions(List<FusedKernel> kernels) {
    Map<Integer, List<FusedKernel>> byPart = new HashMap<>();
    for (FusedKernel kernel : kernels) {
      for (KernelPart part : kernel.parts()) {
        byPart.computeIfAbsent(part.anchor(), anchor -> new ArrayList<>(1)).add(kernel);
      }
    }
    List<Fusion> fusions = new ArrayList<>();
    Set<Integer> seen = new HashSet<>();
    for (FusedKernel kernel : kernels) {
      if ((kernel.parts().size() > 1 || kernel.members().size() > 1) && seen.add(kernel.anchor())) {
        List<FusedKernel> group = new ArrayList<>(List.of(kernel));
        for (int next = 0; next < group.size(); next++) {
          for (KernelPart part : group.get(next).parts()) {
            requireNonNull(byPart.get(part.anchor())).stream()
                .filter(other -> seen.add(other.anchor()))
                .forEach(group::add);
          }
        }
        fusions.add(new Fusion(group));
      }
    }
    return fusions;
  }

  private double gain(FusedKernel pattern) {
    return gains.computeIfAbsent(pattern, key -> cost(candidates.replacedBy(key)) - cost(key));
  }

  private double splitCost(FusedKernel siblings) {
    long values = Tensors.count(siblings.anchorStep().outputs());
    long bytes = Tensors.bytes(siblings.anchorStep().operation().outputs());
    return siblings.executions()
        * price.applyAsDouble(new Streaming(values, bytes, bytes, 0, Access.INDEXED));
  }

  private double cost(List<FusedKernel> kernels) {
    return kernels.stream().mapToDouble(this::cost).sum();
  }

  private double cost(FusedKernel kernel) {
    double once = 0;
    for (Launches launches : kernel.launches()) {
      once += launches.count() * price.applyAsDouble(launches.element());
    }
    return once * kernel.executions();
  }
}
