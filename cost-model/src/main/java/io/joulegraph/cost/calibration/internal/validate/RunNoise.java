package io.joulegraph.cost.calibration.internal.validate;

import io.joulegraph.cost.library.internal.LibraryData.Sample;
import java.util.List;

/**
 * The run-to-run noise of one quantity. A few repeats estimate it poorly, so it is pooled with that
 * of the other work, but never below what the work itself showed.
 *
 * @param assumed the least relative deviation of work that was run once
 * @param squares the sum of relative variance × degrees of freedom over all repeated work
 */
record RunNoise(double assumed, double squares, double freedom) {
  /** Repeats of whole models on public record agree about this well. */
  static final double TIME = 0.01;

  static final double ENERGY = 0.015;

  /** Repeats that agree exactly were rounded. */
  private static final double RESOLUTION = 0.001;

  private static final double MOST_POOLED_FREEDOM = 2;

  static RunNoise of(double assumed, List<Sample> samples) {
    return new RunNoise(
        assumed,
        samples.stream().mapToDouble(each -> own(each) * relative(each)).sum(),
        samples.stream().mapToDouble(RunNoise::own).sum());
  }

  private static double own(Sample sample) {
    return sample.variance().isPresent() ? sample.runs() - 1 : 0;
  }

  private static double relative(Sample sample) {
    return sample.variance().orElse(0) / (sample.mean() * sample.mean());
  }

  private double pooledFreedom(Sample sample) {
    return Math.max(0, Math.min(MOST_POOLED_FREEDOM, freedom - own(sample)));
  }

  /** Of one run. */
  double variance(Sample sample) {
    double own = own(sample);
    double others =
        freedom > own ? Math.max(0, squares - own * relative(sample)) / (freedom - own) : 0;
    double pooled = pooledFreedom(sample);
    double share =
        own == 0
            ? Math.max(others, assumed * assumed)
            : Math.max(
                relative(sample), (own * relative(sample) + pooled * others) / (own + pooled));
    return Math.max(share, RESOLUTION * RESOLUTION) * sample.mean() * sample.mean();
  }

  MeanEstimate mean(Sample sample) {
    double variance = variance(sample) / sample.runs();
    boolean estimated = own(sample) > 0 || squares > freedom * assumed * assumed;
    double degrees = own(sample) > 0 ? own(sample) + pooledFreedom(sample) : freedom;
    return new MeanEstimate(sample.mean(), variance, estimated ? variance * variance / degrees : 0);
  }
}
