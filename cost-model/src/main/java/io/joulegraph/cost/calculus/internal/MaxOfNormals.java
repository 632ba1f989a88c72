package io.joulegraph.cost.calculus.internal;

import java.util.Random;
import org.hipparchus.special.Erf;

/** The mean and variance of the greatest of several independent standard normals. */
public record MaxOfNormals(double mean, double variance) {
  private static final double STEP = 0.02;
  private static final int STEPS_BELOW_ZERO = 350;
  private static final int STEPS_ABOVE_ZERO = 600;

  /** One draw of the maximum, from a single uniform number. */
  public static double draw(long count, Random random) {
    double tail = -StrictMath.expm1(StrictMath.log(1 - random.nextDouble()) / (double) count);
    return Math.sqrt(2) * Erf.erfcInv(2 * Math.max(tail, 1e-16));
  }

  /** Integrates the density of the maximum, so the cost does not depend on {@code count}. */
  static MaxOfNormals of(long count) {
    double first = 0;
    double second = 0;
    for (int i = -STEPS_BELOW_ZERO; i <= STEPS_ABOVE_ZERO; i++) {
      double z = i * STEP;
      double othersBelow = StrictMath.exp((count - 1) * StrictMath.log1p(-GaussianMax.tail(z)));
      double mass = STEP * count * GaussianMax.density(z) * othersBelow;
      first += mass * z;
      second += mass * z * z;
    }
    return new MaxOfNormals(first, second - first * first);
  }
}
