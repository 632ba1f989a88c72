package io.joulegraph.cost.internal.validate;

import org.hipparchus.distribution.continuous.TDistribution;

/**
 * An estimate of a mean, as a sum of independent parts.
 *
 * @param variance of the estimate
 * @param doubt the sum of variance² ÷ degrees of freedom over its parts, which is how Welch and
 *     Satterthwaite allow for variances that come from few runs; 0 where they are known
 */
record Mean(double value, double variance, double doubt) {

  /** From here on Student's distribution is the normal one, for any level in use. */
  private static final double MOST_FREEDOM = 1e4;

  Mean plus(Mean other) {
    return new Mean(value + other.value, variance + other.variance, doubt + other.doubt);
  }

  /** One measurement that is used many times errs the same way each time. */
  Mean times(double count) {
    double square = count * count;
    return new Mean(count * value, square * variance, square * square * doubt);
  }

  /** The half-width of its two-sided interval, outside which that share of outcomes lie. */
  double halfWidth(double alpha) {
    double freedom = Math.min(MOST_FREEDOM, variance * variance / (doubt + Double.MIN_NORMAL));
    return variance > 0
        ? -new TDistribution(Math.max(1, freedom)).inverseCumulativeProbability(alpha / 2)
            * Math.sqrt(variance)
        : 0;
  }
}
