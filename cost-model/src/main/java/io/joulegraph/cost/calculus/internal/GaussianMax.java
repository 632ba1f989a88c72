package io.joulegraph.cost.calculus.internal;

import org.hipparchus.special.Erf;

/**
 * The maximum of two jointly Gaussian times, by Clark's moments (1961). It is written as {@code
 * firstShare}·A + (1 − {@code firstShare})·B plus a remainder that is uncorrelated with both.
 *
 * @param firstShare the chance that the first is the later
 * @param extraMean how far the mean of the maximum lies above the greater of the two means
 * @param extraVariance the variance of the remainder
 */
public record GaussianMax(double firstShare, double extraMean, double extraVariance) {
  /** Beyond this many standard deviations, the earlier time wins less than once in 10⁹ runs. */
  private static final double DECIDED = 6;

  private static final GaussianMax FIRST = new GaussianMax(1, 0, 0);
  private static final GaussianMax SECOND = new GaussianMax(0, 0, 0);

  /** From the mean and the variance of A − B. */
  public static GaussianMax of(double gap, double gapVariance) {
    double spread = Math.sqrt(Math.max(0, gapVariance));
    if (!(Math.abs(gap) < DECIDED * spread)) {
      return gap >= 0 ? FIRST : SECOND;
    }
    double lead = Math.abs(gap) / spread;
    double otherWins = tail(lead);
    double excess = density(lead) - lead * otherWins;
    double remainder = otherWins * (1 - otherWins) - excess * (lead + excess);
    return new GaussianMax(
        gap >= 0 ? 1 - otherWins : otherWins,
        spread * excess,
        gapVariance * Math.max(0, remainder));
  }

  /** The chance that a standard normal exceeds {@code z}. */
  static double tail(double z) {
    return Erf.erfc(z / Math.sqrt(2)) / 2;
  }

  static double density(double z) {
    return StrictMath.exp(-z * z / 2) / Math.sqrt(2 * Math.PI);
  }
}
