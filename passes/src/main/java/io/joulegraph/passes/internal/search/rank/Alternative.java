package io.joulegraph.passes.internal.search.rank;

import io.joulegraph.cost.calculus.Saving;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.cost.calculus.Verdict;
import io.joulegraph.passes.internal.engine.EstimateResult;

/**
 * One way to run a model, against a baseline.
 *
 * @param saving the baseline's energy less this one's
 * @param fits in memory; if not, it is priced as if it did
 */
public record Alternative(
    String name,
    double energyJoules,
    double seconds,
    Saving saving,
    Verdict verdict,
    boolean fits) {
  private static final Saving NOTHING = new Saving(0, 0, 0, 0);

  /** Undecided where unpriced nodes could turn the difference either way. */
  public static Alternative of(String name, EstimateResult result, EstimateResult baseline) {
    Alternative found = ofPriced(name, result, baseline);
    return result.isPartial() || baseline.isPartial() ? found.undecided() : found;
  }

  /**
   * Where any unpriced nodes are the same on both sides. The baseline itself saves exactly nothing.
   */
  public static Alternative ofPriced(String name, EstimateResult result, EstimateResult baseline) {
    Totals totals = result.totals();
    Saving saving = result == baseline ? NOTHING : totals.savingOver(baseline.totals());
    return new Alternative(
        name,
        totals.energyJoules(),
        totals.seconds(),
        saving,
        saving.verdict(baseline.confidence()),
        result.fits());
  }

  Alternative undecided() {
    return new Alternative(name, energyJoules, seconds, saving, Verdict.UNDECIDED, fits);
  }
}
