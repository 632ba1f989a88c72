package io.joulegraph.cost.library.internal;

import java.util.Arrays;
import java.util.List;
import org.hipparchus.linear.ArrayRealVector;
import org.hipparchus.linear.MatrixUtils;
import org.hipparchus.linear.QRDecomposition;

/**
 * Predicts the model's error for one kernel from its errors on measured ones, by simple kriging.
 * Every correlation reaches zero at a finite distance, so far from all measurements the model is
 * unchanged.
 *
 * @param weights of the neighbours' errors
 * @param explained the share of the error's variance that they remove
 */
public record Kriging(List<Double> weights, double explained) {
  // Shares of the variance: what is peculiar to one shape (its tiling, its choice of kernel), what
  // it shares with shapes a doubling or two away, and what a whole region shares.
  private static final double OWN_SHARE = 0.1;
  private static final double LOCAL_SHARE = 0.45;
  private static final double REGIONAL_SHARE = 0.45;
  private static final double LOCAL_DOUBLINGS = 8;
  private static final double REGIONAL_DOUBLINGS = 40;

  private static final double POINT_REACH = 3;
  private static final double READING_NOISE = 0.01;

  /** The correlation of two shapes that many doublings apart. */
  public static double acrossShapes(double doublings) {
    return (doublings == 0 ? OWN_SHARE : 0)
        + LOCAL_SHARE * decay(doublings / LOCAL_DOUBLINGS)
        + REGIONAL_SHARE * decay(doublings / REGIONAL_DOUBLINGS);
  }

  /** The correlation of two operating points; a tenth more clock is a distance of about 0.1. */
  public static double acrossPoints(double distance) {
    return decay(distance / POINT_REACH);
  }

  /** Solves for the weights, from the neighbours' correlations with the target and each other. */
  public static Kriging solve(double[] withTarget, double[][] among) {
    if (withTarget.length == 0) {
      return new Kriging(List.of(), 0);
    }
    var noisy =
        MatrixUtils.createRealMatrix(among)
            .add(MatrixUtils.createRealIdentityMatrix(among.length).scalarMultiply(READING_NOISE));
    var target = new ArrayRealVector(withTarget);
    var weights = new QRDecomposition(noisy).getSolver().solve(target);
    return new Kriging(
        Arrays.stream(weights.toArray()).boxed().toList(),
        Math.max(0, Math.min(1, weights.dotProduct(target))));
  }

  /** Askey's function, which at this power is a valid correlation in up to nine dimensions. */
  private static double decay(double distance) {
    double left = Math.max(0, 1 - distance);
    return left * left * left * left * left;
  }
}
