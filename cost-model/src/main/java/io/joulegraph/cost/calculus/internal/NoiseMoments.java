package io.joulegraph.cost.calculus.internal;

import java.util.Random;

/**
 * What run-to-run jitter does to a time and an energy.
 *
 * @param extraSeconds the expected time less the time at mean durations
 * @param extraJoules the same for the energy
 */
public record NoiseMoments(
    double extraSeconds,
    double extraJoules,
    double timeVariance,
    double energyVariance,
    double covariance) {
  public static final NoiseMoments NONE = new NoiseMoments(0, 0, 0, 0, 0);

  /** With {@code watts} more drawn throughout. A negative draw takes static energy out. */
  public NoiseMoments plusPower(double watts) {
    return new NoiseMoments(
        extraSeconds,
        extraJoules + watts * extraSeconds,
        timeVariance,
        Math.max(0, energyVariance + 2 * watts * covariance + watts * watts * timeVariance),
        covariance + watts * timeVariance);
  }

  /** The later of two independent times, and the sum of their energies. */
  NoiseMoments inParallel(double seconds, NoiseMoments other, double otherSeconds) {
    double mean = seconds + extraSeconds;
    double otherMean = otherSeconds + other.extraSeconds;
    GaussianMax maximum = GaussianMax.of(mean - otherMean, timeVariance + other.timeVariance);
    double share = maximum.firstShare();
    double rest = 1 - share;
    return new NoiseMoments(
        Math.max(mean, otherMean) - Math.max(seconds, otherSeconds) + maximum.extraMean(),
        extraJoules + other.extraJoules,
        share * share * timeVariance + rest * rest * other.timeVariance + maximum.extraVariance(),
        energyVariance + other.energyVariance,
        share * covariance + rest * other.covariance);
  }

  /** The latest time of {@code count} independent copies, and the sum of their energies. */
  NoiseMoments replicated(long count, MaxOfNormals slowest) {
    return new NoiseMoments(
        extraSeconds + slowest.mean() * Math.sqrt(timeVariance),
        count * extraJoules,
        slowest.variance() * timeVariance,
        count * energyVariance,
        covariance);
  }

  /** Draws the time beyond the mean duration, for the slowest of some replicas. */
  public double drawSeconds(long replicas, Random random) {
    if (timeVariance == 0) {
      return extraSeconds;
    }
    return extraSeconds
        + Math.sqrt(timeVariance)
            * (replicas == 1 ? random.nextGaussian() : MaxOfNormals.draw(replicas, random));
  }

  /** The extra energy to expect of a run that takes {@code jitter} seconds longer. */
  public double explainedJoules(double jitter) {
    return extraJoules + joulesPerSecond() * (jitter - extraSeconds);
  }

  double drawJoules(double jitter, Random random) {
    return explainedJoules(jitter) + Math.sqrt(unexplainedVariance()) * random.nextGaussian();
  }

  /** The joules that go with each second of jitter. */
  public double joulesPerSecond() {
    return timeVariance == 0 ? 0 : covariance / timeVariance;
  }

  /** The variance of the energy that the time does not explain. */
  public double unexplainedVariance() {
    return Math.max(0, energyVariance - joulesPerSecond() * covariance);
  }
}
