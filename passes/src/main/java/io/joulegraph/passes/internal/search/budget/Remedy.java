package io.joulegraph.passes.internal.search.budget;

import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import io.joulegraph.cost.pricing.internal.gpu.Spec;
import io.joulegraph.passes.internal.annotate.Limit;
import io.joulegraph.passes.internal.annotate.Quantity;
import io.joulegraph.passes.internal.engine.Engine;
import io.joulegraph.passes.internal.engine.EstimateRequest;
import io.joulegraph.passes.internal.engine.EstimateResult;
import io.joulegraph.passes.internal.runtime.RuntimeProfile;
import io.joulegraph.passes.internal.search.rank.Alternative;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * A change that would save energy with the model's results unchanged.
 *
 * @param alternative named by the options that make the change
 * @param passes whether the limits would then hold
 */
public record Remedy(Alternative alternative, boolean passes) {
  /** Clocks tried, spread evenly over the GPU's range. */
  private static final int CLOCKS = 16;

  /** Fusion, and the cheapest lower clock within any time limit, where they save anything. */
  public static List<Remedy> of(BudgetCheck check) {
    EstimateResult result = check.result();
    List<Remedy> remedies = new ArrayList<>();
    Engine engine = new Engine();
    EstimateRequest request = result.request();
    if (!request.options().fuses()) {
      remedies.add(
          remedy(
              "--runtime fused",
              engine.estimate(request.with(RuntimeProfile.named("fused"))),
              check));
    }

    double timeLimit =
        check.terms().limits().stream()
            .filter(limit -> limit.quantity() == Quantity.TIME && limit.layers().isEmpty())
            .mapToDouble(Limit::value)
            .min()
            .orElse(Double.POSITIVE_INFINITY);
    List<Double> clocks = GpuModel.of(result.gpu()).datasheet().clocksMhz();
    IntStream.range(1, CLOCKS)
        .mapToObj(step -> clocks.get(step * clocks.size() / CLOCKS))
        .filter(clock -> clock < result.prices().clockMhz() && allowsClock(result, clock))
        .map(
            clock ->
                remedy(
                    "--clock " + Math.round(clock),
                    engine.estimate(request.with(request.point().withClockMhz(clock))),
                    check))
        .filter(remedy -> remedy.alternative.seconds() <= timeLimit)
        .min(Comparator.comparingDouble(remedy -> remedy.alternative.energyJoules()))
        .ifPresent(remedies::add);
    return remedies.stream().filter(remedy -> remedy.alternative.saving().joules() > 0).toList();
  }

  /** Whether the clock would act, and every stage's GPU can be set to it. */
  private static boolean allowsClock(EstimateResult result, double clock) {
    return result.plan().stages().clocksMhz().isEmpty()
        && result.first().stages().stream()
            .allMatch(
                stage ->
                    clock <= stage.gpu().boostClockMhz()
                        && clock >= GpuModel.of(stage.gpu()).datasheet().get(Spec.MIN_CLOCK_MHZ));
  }

  private static Remedy remedy(String options, EstimateResult changed, BudgetCheck check) {
    // The same change would move a baseline too, so it never answers a regression.
    boolean regressed =
        check.findings().stream()
            .anyMatch(finding -> finding.quantity() == Quantity.INCREASE && !check.passes(finding));
    return new Remedy(
        Alternative.ofPriced(options, changed, check.result()),
        !regressed
            && BudgetCheck.of(changed, check.terms(), Optional.empty(), check.undecidedPasses())
                .passed());
  }
}
