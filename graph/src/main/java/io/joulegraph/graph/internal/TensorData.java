package io.joulegraph.graph.internal;

import java.util.Arrays;
import java.util.function.IntUnaryOperator;
import org.jspecify.annotations.Nullable;

/** The contents of a small tensor in row-major order. Integers and booleans stay exact. */
public final class TensorData {
  /** Front ends keep, and inference folds, tensors of up to this many values. */
  public static final int MAX_ELEMENTS = 4096;

  /** The integers themselves, or the bits of the doubles. */
  private final long[] words;

  private final boolean real;

  private TensorData(long[] words, boolean real) {
    this.words = words;
    this.real = real;
  }

  public static TensorData ofIntegers(long... integers) {
    return new TensorData(integers.clone(), false);
  }

  public static TensorData ofReals(double... reals) {
    long[] words = new long[reals.length];
    for (int i = 0; i < words.length; i++) {
      words[i] = Double.doubleToLongBits(reals[i]);
    }
    return new TensorData(words, true);
  }

  public int count() {
    return words.length;
  }

  public long integer(int index) {
    return real ? (long) real(index) : words[index];
  }

  public double real(int index) {
    return real ? Double.longBitsToDouble(words[index]) : (double) words[index];
  }

  public long[] integers() {
    long[] integers = new long[words.length];
    for (int i = 0; i < integers.length; i++) {
      integers[i] = integer(i);
    }
    return integers;
  }

  /** The {@code count} values found at the given indices. */
  public TensorData gather(int count, IntUnaryOperator index) {
    long[] picked = new long[count];
    for (int i = 0; i < count; i++) {
      picked[i] = words[index.applyAsInt(i)];
    }
    return new TensorData(picked, real);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof TensorData values
        && real == values.real
        && Arrays.equals(words, values.words);
  }

  @Override
  public int hashCode() {
    return Arrays.hashCode(words);
  }
}
