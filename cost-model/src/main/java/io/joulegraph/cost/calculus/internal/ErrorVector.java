package io.joulegraph.cost.calculus.internal;

import java.util.Arrays;

/**
 * How far one quantity moves with each model-error factor: an immutable sparse vector. Factors are
 * numbered by {@link ErrorFactors}, and the numbers ascend.
 */
public final class ErrorVector {
  public static final ErrorVector NONE = new ErrorVector(new int[0], new double[0]);

  /** Keeps a blend of opposed vectors, which is nearly zero, from being stretched without limit. */
  private static final double LARGEST_STRETCH = 2;

  final int[] factors;
  final double[] values;

  ErrorVector(int[] factors, double[] values) {
    this.factors = factors;
    this.values = values;
  }

  public ErrorVector times(double weight) {
    return weight == 1 ? this : blend(weight, this, 0, NONE);
  }

  public ErrorVector plus(double weight, ErrorVector other) {
    return weight == 0 || other.factors.length == 0 ? this : blend(1, this, weight, other);
  }

  public double variance() {
    double sum = 0;
    for (double value : values) {
      sum += value * value;
    }
    return sum;
  }

  /** The quantity's error when the factors take the given values. */
  public double at(double[] draws) {
    double sum = 0;
    for (int i = 0; i < factors.length; i++) {
      sum += values[i] * draws[factors[i]];
    }
    return sum;
  }

  /**
   * The error of the later of two times. Each counts by its chance of being the later, and the
   * blend is stretched to the variance of the maximum, so that all of it can cancel in a
   * difference.
   */
  public static ErrorVector ofMaximum(
      double firstSeconds, ErrorVector first, double secondSeconds, ErrorVector second) {
    GaussianMax maximum =
        GaussianMax.of(firstSeconds - secondSeconds, first.plus(-1, second).variance());
    double share = maximum.firstShare();
    if (share == 0 || share == 1) {
      return share == 1 ? first : second;
    }
    ErrorVector blend = blend(share, first, 1 - share, second);
    double variance = blend.variance();
    return variance == 0
        ? blend
        : blend.times(Math.min(LARGEST_STRETCH, Math.sqrt(1 + maximum.extraVariance() / variance)));
  }

  private static ErrorVector blend(
      double leftWeight, ErrorVector left, double rightWeight, ErrorVector right) {
    if (Arrays.equals(left.factors, right.factors)) {
      double[] values = new double[left.values.length];
      for (int i = 0; i < values.length; i++) {
        values[i] = leftWeight * left.values[i] + rightWeight * right.values[i];
      }
      return new ErrorVector(left.factors, values);
    }
    int[] factors = new int[left.factors.length + right.factors.length];
    double[] values = new double[factors.length];
    int size = 0;
    for (int i = 0, j = 0; i < left.factors.length || j < right.factors.length; size++) {
      int nextLeft = i < left.factors.length ? left.factors[i] : Integer.MAX_VALUE;
      int nextRight = j < right.factors.length ? right.factors[j] : Integer.MAX_VALUE;
      factors[size] = Math.min(nextLeft, nextRight);
      if (nextLeft <= nextRight) {
        values[size] += leftWeight * left.values[i++];
      }
      if (nextRight <= nextLeft) {
        values[size] += rightWeight * right.values[j++];
      }
    }
    return new ErrorVector(Arrays.copyOf(factors, size), Arrays.copyOf(values, size));
  }

  /** Adds up many vectors, in time proportional to their own sizes. */
  public static final class Sum {
    private double[] totals = new double[0];
    private boolean[] present = new boolean[0];
    private int[] seen = new int[0];
    private int size;

    public void add(double weight, ErrorVector vector) {
      for (int i = 0; weight != 0 && i < vector.factors.length; i++) {
        add(vector.factors[i], weight * vector.values[i]);
      }
    }

    void add(int factor, double value) {
      if (factor >= totals.length) {
        totals = Arrays.copyOf(totals, 2 * factor + 16);
        present = Arrays.copyOf(present, totals.length);
        seen = Arrays.copyOf(seen, totals.length);
      }
      if (!present[factor]) {
        present[factor] = true;
        seen[size++] = factor;
      }
      totals[factor] += value;
    }

    /** Returns the sum and starts again from zero. */
    public ErrorVector take() {
      if (size == 0) {
        return NONE;
      }
      int[] factors = Arrays.copyOf(seen, size);
      Arrays.sort(factors);
      double[] values = new double[size];
      for (int i = 0; i < size; i++) {
        values[i] = totals[factors[i]];
        totals[factors[i]] = 0;
        present[factors[i]] = false;
      }
      size = 0;
      return new ErrorVector(factors, values);
    }
  }
}
