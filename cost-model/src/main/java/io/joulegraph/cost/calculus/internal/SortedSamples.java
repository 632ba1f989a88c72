package io.joulegraph.cost.calculus.internal;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Samples;
import java.util.Arrays;
import java.util.Random;
import java.util.function.Function;

/** Simulated runs, sorted. */
public final class SortedSamples implements Samples {
  private static final int MOST = 10_000_000;

  private final double[] joules;
  private final double[] seconds;

  /** One simulated run. */
  public record Run(double joules, double seconds) {}

  public SortedSamples(int count, long seed, Function<Random, Run> simulate) {
    if (count < 2 || count > MOST) {
      throw new BadInputException(
          "the number of samples must be from 2 to " + MOST + ", but is " + count);
    }
    // The algorithm of Random is part of its specification, so a seed outlives a JDK.
    Random random = new Random(seed);
    joules = new double[count];
    seconds = new double[count];
    for (int i = 0; i < count; i++) {
      Run run = simulate.apply(random);
      joules[i] = Math.max(0, run.joules);
      seconds[i] = Math.max(0, run.seconds);
    }
    Arrays.sort(joules);
    Arrays.sort(seconds);
  }

  @Override
  public int count() {
    return joules.length;
  }

  @Override
  public double meanJoules() {
    return Arrays.stream(joules).sum() / joules.length;
  }

  @Override
  public double sdJoules() {
    double mean = meanJoules();
    return Math.sqrt(
        Arrays.stream(joules).map(x -> (x - mean) * (x - mean)).sum() / (joules.length - 1));
  }

  @Override
  public double quantileJoules(double share) {
    return quantile(joules, share);
  }

  @Override
  public double quantileSeconds(double share) {
    return quantile(seconds, share);
  }

  private static double quantile(double[] sorted, double share) {
    if (!(share >= 0 && share <= 1)) {
      throw new BadInputException("a quantile's share must be from 0 to 1, but is " + share);
    }
    double position = share * (sorted.length - 1);
    int below = Math.min((int) position, sorted.length - 2);
    return sorted[below] + (position - below) * (sorted[below + 1] - sorted[below]);
  }
}
