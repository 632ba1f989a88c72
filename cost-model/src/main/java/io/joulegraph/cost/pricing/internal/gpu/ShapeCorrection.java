package io.joulegraph.cost.pricing.internal.gpu;

import java.util.Arrays;

/**
 * A smooth function from the features of a shape to the logarithms of two factors, on time and on
 * dynamic energy: one hidden layer of soft-sign units. Features are clamped to the range that was
 * fitted, so it never extrapolates.
 */
@SuppressWarnings("ArrayRecordComponent") // Corrections are told apart by identity.
public record ShapeCorrection(double[] lowest, double[] highest, double[][] units, String origin) {
  /** The kernels that have a correction of their own. */
  public enum Family {
    PRODUCT,
    ATTENTION,
    DECODE_ATTENTION,
    COLLECTIVE;

    public int features() {
      return this == COLLECTIVE ? 6 : 16;
    }
  }

  /**
   * Logarithms of the factors on a kernel's duration and on the dynamic energy that a benchmark of
   * it reads.
   */
  public record LogFactors(double time, double energy) {
    public static final LogFactors NONE = new LogFactors(0, 0);
  }

  /**
   * A unit's row has a weight for each feature, then three more: its bias and two output weights.
   */
  public static final int UNIT_EXTRAS = 3;

  private static final double LARGEST_SHIFT = 1.2;

  public ShapeCorrection {
    lowest = lowest.clone();
    highest = highest.clone();
    units = Arrays.stream(units).map(double[]::clone).toArray(double[][]::new);
  }

  public LogFactors at(double[] features) {
    double[] inputs = scaled(features, lowest, highest);
    int count = inputs.length;
    double time = 0;
    double energy = 0;
    for (double[] unit : units) {
      double sum = unit[count];
      for (int index = 0; index < count; index++) {
        sum += unit[index] * inputs[index];
      }
      double activation = sum / (1 + Math.abs(sum));
      time += unit[count + 1] * activation;
      energy += unit[count + 2] * activation;
    }
    return new LogFactors(clamp(time, LARGEST_SHIFT), clamp(energy, LARGEST_SHIFT));
  }

  /** Maps each feature's range to [−1, 1]. */
  public static double[] scaled(double[] features, double[] lowest, double[] highest) {
    double[] inputs = new double[features.length];
    for (int index = 0; index < inputs.length; index++) {
      double range = highest[index] - lowest[index];
      inputs[index] = range > 0 ? clamp(2 * (features[index] - lowest[index]) / range - 1, 1) : 0;
    }
    return inputs;
  }

  private static double clamp(double value, double bound) {
    return Math.max(-bound, Math.min(bound, value));
  }

  ShapeCorrection from(String newOrigin) {
    return new ShapeCorrection(lowest, highest, units, newOrigin);
  }
}
