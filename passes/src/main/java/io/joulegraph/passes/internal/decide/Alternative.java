package io.joulegraph.passes.internal.decide;

import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Saving;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.cost.calculus.Verdict;

/**
 * One way to run a model, against a baseline.
 *
 * @param saving the baseline's energy less this one's
 */
public record Alternative(
    String name, double energyJoules, double seconds, Saving saving, Verdict verdict) {
  private static final Saving NOTHING = new Saving(0, 0, 0, 0);

  /** The baseline itself saves exactly nothing. */
  public static Alternative of(String name, Totals totals, Totals baseline, Confidence confidence) {
    Saving saving = totals == baseline ? NOTHING : totals.savingOver(baseline);
    return new Alternative(
        name, totals.energyJoules(), totals.seconds(), saving, saving.verdict(confidence));
  }

  /** For where unpriced nodes could turn the difference either way. */
  public Alternative undecided() {
    return new Alternative(name, energyJoules, seconds, saving, Verdict.UNDECIDED);
  }
}
