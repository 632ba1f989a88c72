package io.joulegraph.cost.calculus;

import io.joulegraph.cost.calculus.internal.Require;

/**
 * A baseline's energy less an alternative's: positive when the alternative is cheaper.
 *
 * @param joules the difference at mean durations
 * @param expectedJoules the difference of the expected energies
 * @param modelSdJoules the model error that is left once shared factors have cancelled
 */
public record Saving(
    double joules, double expectedJoules, double noiseSdJoules, double modelSdJoules) {
  /** Where the difference between one run of each lies. */
  public Interval intervalJoules(Confidence confidence) {
    return intervalJoules(confidence, 1);
  }

  /** Where the difference between the means of several runs of each lies. */
  public Interval intervalJoules(Confidence confidence, long runs) {
    Require.atLeast("the number of runs", runs, 1);
    double half =
        confidence.multiplier()
            * Math.hypot(noiseSdJoules / Math.sqrt((double) runs), modelSdJoules);
    return new Interval(expectedJoules - half, expectedJoules + half);
  }

  /** Undecided when the interval spans zero. */
  public Verdict verdict(Confidence confidence) {
    Interval interval = intervalJoules(confidence);
    if (interval.contains(0)) {
      return Verdict.UNDECIDED;
    }
    return interval.low() > 0 ? Verdict.BETTER : Verdict.WORSE;
  }
}
