package io.joulegraph.cost.calibration.internal.validate;

import org.hipparchus.distribution.continuous.TDistribution;

/**
 * An estimate of a mean, as a sum of independent parts.
 *
 * @param variance of the estimate
 * @param welchSum the sum of variance² ÷ degrees of freedom over its parts, which is how Welch and
 *     Satterthwaite allow for variances that come from few runs; 0 where they are known
 */
record MeanEstimate(double value, double variance, double welchSum) {

  /** From here on Student's distribution is the normal one, for any level in use. */
  private static final double MOST_FREEDOM = 1e4;

  MeanEstimate plus(MeanEstimate other) {
    return new MeanEstimate(
        value + other.value, variance + other.variance, welchSum + other.welchSum);
  }

  /** One measurement that is used many times errs the same way each time. */
  MeanEstimate times(double count) {
    double square = count * count;
    return new MeanEstimate(count * value, square * variance, square * square * welchSum);
  }

  double relativeSd() {
    return Math.sqrt(variance) / value;
  }

  /** The half-width of its two-sided interval, outside which that share of outcomes lie. */
  double halfWidth(double alpha) {
    double freedom = Math.min(MOST_FREEDOM, variance * variance / (welchSum + Double.MIN_NORMAL));
    return variance > 0
        ? -new TDistribution(Math.max(1, freedom)).inverseCumulativeProbability(alpha / 2)
            * Math.sqrt(variance)
        : 0;
  }
}
