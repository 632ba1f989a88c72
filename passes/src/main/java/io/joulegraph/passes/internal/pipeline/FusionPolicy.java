package io.joulegraph.passes.internal.pipeline;

import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.library.internal.pricing.KernelPrices;
import io.joulegraph.passes.internal.lower.LoweredProgram;
import io.joulegraph.passes.internal.lower.LoweringRules;
import io.joulegraph.passes.internal.transform.fusion.Fusion;
import io.joulegraph.passes.internal.transform.fusion.FusionPlanner;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/**
 * How a search steers the fusion pass.
 *
 * @param forced whether to fuse under a runtime that does not
 * @param timeWeight what a second is worth beside energy, in seconds at the power limit
 * @param pricedOn where gains are priced; by default on the first stage
 * @param subset the fusions to apply, in place of all that were chosen
 */
public record FusionPolicy(
    boolean forced,
    double timeWeight,
    Optional<GpuTarget> pricedOn,
    Optional<Function<FusionPlanner.Selection, List<Fusion>>> subset) {
  public static final FusionPolicy DEFAULT =
      new FusionPolicy(false, 0, Optional.empty(), Optional.empty());

  public static FusionPolicy forced(double timeWeight) {
    return new FusionPolicy(true, timeWeight, Optional.empty(), Optional.empty());
  }

  public FusionPolicy pricedOn(GpuTarget target) {
    return new FusionPolicy(forced, timeWeight, Optional.of(target), subset);
  }

  /**
   * Chooses by the target's prices, measured ones included, at the clock that the unfused program
   * sustains.
   */
  FusionPlanner.Selection choose(LoweredProgram unfused, LoweringRules rules, GpuTarget target) {
    KernelPrices prices = target.price(unfused.workload());
    double watts = timeWeight * target.powerLimitWatts();
    return FusionPlanner.choose(
        unfused,
        rules,
        element -> {
          Signature signature = prices.signature(element);
          return signature.energyJoules() + watts * signature.seconds();
        });
  }

  List<Fusion> applied(FusionPlanner.Selection selection) {
    return subset.orElse(FusionPlanner.Selection::chosen).apply(selection);
  }

  public FusionPolicy applying(Function<FusionPlanner.Selection, List<Fusion>> some) {
    return new FusionPolicy(forced, timeWeight, pricedOn, Optional.of(some));
  }
}
