package io.joulegraph.cost.context;

import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Saving;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.calculus.Totals;

/**
 * A composed prediction against a direct measurement of the same work: one run of each, with errors
 * that are independent.
 *
 * @param joules the measurement less the prediction
 * @param thresholdJoules what random error alone can explain
 * @param biasBoundJoules what the composition may have lost by ignoring context
 */
public record Deviation(double joules, double thresholdJoules, double biasBoundJoules) {
  /**
   * Compares a refinement with the element that it refines. To coarsen, use {@link
   * Totals#signature} or the measurement itself in place of the parts.
   */
  public static Deviation of(Totals predicted, Signature measured, Confidence confidence) {
    Saving apart = predicted.savingOver(Term.leaf("measured", measured).totals());
    return new Deviation(
        apart.expectedJoules(),
        confidence.multiplier() * Math.hypot(apart.noiseSdJoules(), apart.modelSdJoules()),
        predicted.biasBoundJoules(confidence));
  }

  /** The deviation test. It also triggers by chance, as often as the confidence level allows. */
  public boolean triggers() {
    return Math.abs(joules) > thresholdJoules;
  }

  public double refinementBoundJoules() {
    return biasBoundJoules + thresholdJoules;
  }

  /** False means a wrong measurement, or parts that are not insensitive to each other. */
  public boolean isConsistent() {
    return Math.abs(joules) <= refinementBoundJoules();
  }
}
