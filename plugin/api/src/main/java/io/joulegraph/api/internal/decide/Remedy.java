package io.joulegraph.api.internal.decide;

import io.joulegraph.api.internal.Analysis;
import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import io.joulegraph.passes.internal.RuntimeKind;
import io.joulegraph.passes.internal.budget.Limit;
import io.joulegraph.passes.internal.budget.Quantity;
import io.joulegraph.passes.internal.decide.Alternative;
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
    Analysis analysis = check.analysis();
    List<Remedy> remedies = new ArrayList<>();
    if (analysis.pipeline().runtime() != RuntimeKind.FUSED) {
      remedies.add(
          remedy(
              "--runtime fused",
              analysis.through(analysis.pipeline().withRuntime(RuntimeKind.FUSED)),
              check));
    }

    double timeLimit =
        check.limits().stream()
            .filter(limit -> limit.quantity() == Quantity.TIME && limit.layers().isEmpty())
            .mapToDouble(Limit::value)
            .min()
            .orElse(Double.POSITIVE_INFINITY);
    List<Double> clocks = GpuModel.of(analysis.target().gpu()).datasheet().clocksMhz();
    IntStream.range(1, CLOCKS)
        .mapToObj(step -> clocks.get(step * clocks.size() / CLOCKS))
        .filter(clock -> clock < analysis.prices().clockMhz())
        .map(
            clock ->
                remedy(
                    "--clock " + Math.round(clock),
                    analysis.on(
                        analysis.target().at(analysis.target().point().withClockMhz(clock))),
                    check))
        .filter(remedy -> remedy.alternative.seconds() <= timeLimit)
        .min(Comparator.comparingDouble(remedy -> remedy.alternative.energyJoules()))
        .ifPresent(remedies::add);
    return remedies.stream().filter(remedy -> remedy.alternative.saving().joules() > 0).toList();
  }

  private static Remedy remedy(String options, Analysis changed, BudgetCheck check) {
    // The same change would move a baseline too, so it never answers a regression.
    boolean regressed =
        check.findings().stream()
            .anyMatch(finding -> finding.quantity() == Quantity.INCREASE && !check.passes(finding));
    return new Remedy(
        Alternative.of(
            options,
            changed.estimate().totals(),
            check.analysis().estimate().totals(),
            changed.confidence()),
        !regressed
            && BudgetCheck.of(changed, check.limits(), Optional.empty(), check.undecidedPasses())
                .passed());
  }
}
