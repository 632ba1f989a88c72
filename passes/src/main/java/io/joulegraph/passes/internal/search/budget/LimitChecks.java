package io.joulegraph.passes.internal.search.budget;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Interval;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.passes.internal.annotate.Limit;
import io.joulegraph.passes.internal.annotate.Quantity;
import io.joulegraph.passes.internal.engine.CompiledRequest;
import io.joulegraph.passes.internal.engine.EstimateResult;
import io.joulegraph.passes.internal.estimate.EnergyShare;
import io.joulegraph.passes.internal.estimate.NodeBreakdown;
import io.joulegraph.passes.internal.estimate.NodeCost;
import io.joulegraph.passes.internal.estimate.NodeEstimate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Holds an estimate against limits. */
public final class LimitChecks {
  private LimitChecks() {}

  /** One finding for a limit on the model, or one for each layer that the limit names. */
  public static List<LimitCheck> of(Limit limit, EstimateResult estimate) {
    if (limit.quantity() == Quantity.MEMORY) {
      return List.of(memory(limit, estimate));
    }
    double powerCeilingWatts = estimate.powerCeilingWatts();
    Confidence confidence = estimate.confidence();
    Totals totals = estimate.totals();
    if (limit.layers().isEmpty()) {
      return List.of(
          finding(
              UserText.spelling(limit.quantity()),
              limit,
              totals,
              estimate.isPartial(),
              powerCeilingWatts,
              confidence));
    }
    List<LimitCheck> findings = new ArrayList<>();
    layers(limit.layers(), estimate.breakdown())
        .forEach(
            (layer, nodes) ->
                findings.add(
                    finding(
                        UserText.spelling(limit.quantity()) + " of " + layer,
                        limit,
                        NodeCost.sum(nodes.stream().map(NodeEstimate::cost).toList())
                            .term()
                            .totals(),
                        !nodes.stream().allMatch(NodeEstimate::isPriced),
                        powerCeilingWatts,
                        confidence)));
    return findings;
  }

  /** Of one GPU: the fullest, or where the limit is its own memory, the one with the least room. */
  private static LimitCheck memory(Limit limit, EstimateResult estimate) {
    CompiledRequest compiled = estimate.compiled();
    int stage = compiled.tightestStage();
    double bytes =
        (double)
            (limit.isGpuMemory() ? compiled.memory(stage) : compiled.peakMemory()).totalBytes();
    double most =
        limit.isGpuMemory()
            ? (double) estimate.first().stages().get(stage).gpu().memoryBytes()
            : limit.value();
    return new LimitCheck(
        "memory", Quantity.MEMORY, bytes, new Interval(bytes, bytes), most, estimate.isPartial());
  }

  private static LimitCheck finding(
      String subject,
      Limit limit,
      Totals totals,
      boolean partial,
      double ceiling,
      Confidence confidence) {
    Interval energy = totals.intervalJoules(confidence);
    if (limit.quantity() == Quantity.ENERGY) {
      return new LimitCheck(
          subject, Quantity.ENERGY, totals.energyJoules(), energy, limit.value(), partial);
    }
    if (limit.quantity() == Quantity.TIME) {
      return new LimitCheck(
          subject,
          Quantity.TIME,
          totals.seconds(),
          totals.intervalSeconds(confidence),
          limit.value(),
          partial);
    }
    // The peak is taken to be as uncertain as the energy, and the power limit cuts it off.
    double peak = totals.peakPowerWatts();
    double scale = peak == 0 ? 0 : peak / totals.expectedEnergyJoules();
    Interval power =
        new Interval(
            Math.min(ceiling, scale * energy.low()), Math.min(ceiling, scale * energy.high()));
    return new LimitCheck(
        subject, Quantity.POWER, Math.min(ceiling, peak), power, limit.value(), partial);
  }

  /**
   * The increase of the mean energy over a baseline's. The interval is that of new − ratio·old, in
   * which model error cancels as far as the two models are alike.
   */
  public static LimitCheck increase(EstimateResult estimate, EstimateResult baseline, double most) {
    Confidence confidence = estimate.confidence();
    double old = baseline.totals().expectedEnergyJoules();
    if (old == 0) {
      throw new BadInputException(
          "the baseline has no priced work, so an increase over it has no meaning. Use --max-energy.");
    }
    double ratio = estimate.totals().expectedEnergyJoules() / old;
    Map<String, Double> shifts = new TreeMap<>(estimate.totals().modelErrorJoules());
    baseline
        .totals()
        .modelErrorJoules()
        .forEach((factor, joules) -> shifts.merge(factor, -ratio * joules, Double::sum));
    double half =
        confidence.multiplier()
            * Math.sqrt(shifts.values().stream().mapToDouble(shift -> shift * shift).sum())
            / old;
    return new LimitCheck(
        "increase over the baseline",
        Quantity.INCREASE,
        ratio - 1,
        new Interval(ratio - 1 - half, ratio - 1 + half),
        most,
        estimate.isPartial() || baseline.isPartial());
  }

  private static Map<String, List<NodeEstimate>> layers(String pattern, NodeBreakdown estimate) {
    int depth = pattern.split("/", -1).length;
    Pattern path =
        Pattern.compile(
            Arrays.stream(pattern.split("\\*+", -1))
                .map(Pattern::quote)
                .collect(Collectors.joining("[^/]*")));
    Map<String, List<NodeEstimate>> layers = new LinkedHashMap<>();
    for (NodeEstimate node : estimate.nodes()) {
      List<String> scope = node.node().scope();
      String layer = scope.size() < depth ? "" : String.join("/", scope.subList(0, depth));
      if (!layer.isEmpty() && path.matcher(layer).matches()) {
        layers.computeIfAbsent(layer, name -> new ArrayList<>()).add(node);
      }
    }
    if (layers.isEmpty()) {
      String known =
          EnergyShare.byLayer(estimate.nodes()).stream()
              .sorted(Comparator.comparingDouble(EnergyShare::energyJoules).reversed())
              .map(EnergyShare::name)
              .filter(name -> !name.isEmpty())
              .limit(3)
              .collect(Collectors.joining(", "));
      throw new BadInputException(
          "no layer matches "
              + UserText.quote(pattern)
              + ". "
              + (known.isEmpty()
                  ? "The model names no layers; set a budget for the whole."
                  : "Its layers include " + known + "."));
    }
    return layers;
  }
}
