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

/** Chooses fusions by what they gain: idioms first, then whatever merges along the dataflow. */
public final class FusionPlanner {
  /** Each trial merges the whole program again. */
  private static final int MOST_SIBLING_TRIALS = 8;

  private final FusionCandidates candidates;
  private final ToDoubleFunction<Element> price;
  private final Map<FusedKernel, Double> gains = new IdentityHashMap<>();

  /**
   * The outcome.
   *
   * @param rejected idioms that gain nothing, or less than the fusions that they exclude
   * @param costlySplits the leads of siblings whose gain a Split that copies would undo
   */
  public record Selection(List<Fusion> chosen, List<Fusion> rejected, Set<Integer> costlySplits) {}

  private FusionPlanner(FusionCandidates candidates, ToDoubleFunction<Element> price) {
    this.candidates = candidates;
    this.price = price;
  }

  /** {@code price} is what to make least, such as an element's energy. */
  public static Selection choose(
      LoweredProgram program, LoweringRules rules, ToDoubleFunction<Element> price) {
    return new FusionPlanner(new FusionCandidates(program, rules), price).choose();
  }

  private Selection choose() {
    List<FusedKernel> idioms = new ArrayList<>();
    List<Fusion> passedOver = new ArrayList<>();
    Map<List<Launches>, List<FusedKernel>> siblings = new LinkedHashMap<>();
    Set<Integer> unsplittable = new HashSet<>();
    for (FusedKernel idiom :
        candidates.idioms().stream()
            .sorted(Comparator.comparingDouble(this::gain).reversed())
            .toList()) {
      if (gain(idiom) <= 0) {
        passedOver.add(new Fusion(List.of(idiom)));
      } else if (idiom.writes().size() > 1) {
        siblings.computeIfAbsent(idiom.launches(), shape -> new ArrayList<>()).add(idiom);
        if (gain(idiom) <= splitCost(idiom)) {
          unsplittable.add(idiom.lead());
        }
      } else {
        idioms.add(idiom);
      }
    }
    // Siblings give up their epilogues, so those of each shape are tried against the whole.
    List<FusedKernel> best = merged(idioms);
    int trials = 0;
    for (List<FusedKernel> alike : siblings.values()) {
      List<FusedKernel> with = Stream.concat(alike.stream(), idioms.stream()).toList();
      List<FusedKernel> tried = trials++ < MOST_SIBLING_TRIALS ? merged(with) : best;
      if (cost(tried) < cost(best)) {
        best = tried;
        idioms.addAll(0, alike);
      } else {
        alike.forEach(idiom -> passedOver.add(new Fusion(List.of(idiom))));
      }
    }
    return new Selection(fusions(best), passedOver, unsplittable);
  }

  /** Of idioms that overlap, the earlier in the list is taken. */
  private List<FusedKernel> merged(List<FusedKernel> idioms) {
    Set<Integer> taken = new HashSet<>();
    List<FusedKernel> kernels = new ArrayList<>();
    for (FusedKernel idiom : idioms) {
      if (FusionCandidates.members(idiom).stream().noneMatch(taken::contains)) {
        taken.addAll(FusionCandidates.members(idiom));
        kernels.add(idiom);
      }
    }
    candidates.steps().values().stream()
        .filter(step -> !taken.contains(step.lead()))
        .forEach(kernels::add);
    return PriorityFusion.merge(kernels, candidates.storage(), this::cost);
  }

  /** Kernels that repeat a part stand or fall together. */
  private static List<Fusion> fusions(List<FusedKernel> kernels) {
    Map<Integer, List<FusedKernel>> byPart = new HashMap<>();
    kernels.forEach(
        kernel ->
            kernel
                .parts()
                .forEach(
                    part ->
                        byPart
                            .computeIfAbsent(part.anchor(), lead -> new ArrayList<>(1))
                            .add(kernel)));
    List<Fusion> fusions = new ArrayList<>();
    Set<Integer> seen = new HashSet<>();
    for (FusedKernel kernel : kernels) {
      if ((kernel.parts().size() > 1 || FusionCandidates.members(kernel).size() > 1)
          && seen.add(kernel.lead())) {
        List<FusedKernel> group = new ArrayList<>(List.of(kernel));
        for (int next = 0; next < group.size(); next++) {
          for (KernelPart part : group.get(next).parts()) {
            requireNonNull(byPart.get(part.anchor())).stream()
                .filter(other -> seen.add(other.lead()))
                .forEach(group::add);
          }
        }
        fusions.add(new Fusion(group));
      }
    }
    return fusions;
  }

  private double gain(FusedKernel idiom) {
    return gains.computeIfAbsent(idiom, key -> cost(candidates.within(key)) - cost(key));
  }

  private double splitCost(FusedKernel siblings) {
    long values =
        siblings.writes().values().stream().mapToLong(Tensors::count).reduce(0, Math::addExact);
    long bytes = Tensors.bytes(siblings.core().operation().outputs());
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
