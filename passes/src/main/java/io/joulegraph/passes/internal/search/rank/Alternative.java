package io.joulegraph.passes.internal.search.rank;

import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Saving;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.cost.calculus.Verdict;
import io.joulegraph.passes.internal.engine.EstimateResult;

/**
 * One way to run a model, against a baseline.
 *
 * @param saving the baseline's energy less this one's
 */
public record Alternative(
    String name, double energyJoules, double seconds, Saving saving, Verdict verdict) {
  private static final Saving NOTHING = new Saving(0, 0, 0, 0);

  /** Undecided where unpriced nodes could turn the difference either way. */
  public static Alternative of(String name, EstimateResult result, EstimateResult baseline) {
    Alternative found = of(name, result.totals(), baseline.totals(), baseline.confidence());
    return result.isPartial() || baseline.isPartial()
        ? new Alternative(name, found.energyJoules, found.seconds, found.saving, Verdict.UNDECIDED)
        : found;
  }

  /** The baseline itself saves exactly nothing. */
  public static Alternative of(String name, Totals totals, Totals baseline, Confidence confidence) {
    Saving saving = totals == baseline ? NOTHING : totals.savingOver(baseline);
    return new Alternative(
        name, totals.energyJoules(), totals.seconds(), saving, saving.verdict(confidence));
  }
}
