package io.joulegraph.graph.internal.rule;

import io.joulegraph.graph.internal.TensorData;
import java.util.function.IntToLongFunction;
import java.util.function.IntUnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * A tensor's compile-time contents in row-major order: dense values, or an integer ramp (an
 * arithmetic progression) of any length. Ramps keep position ids and all-ones masks known where
 * they are too long to store.
 *
 * @param listed absent for a ramp, whose value at {@code i} is {@code start + i * step}
 */
public record Contents(@Nullable TensorData dense, long start, long step) {
  public static Contents of(TensorData values) {
    return new Contents(values, 0, 0);
  }

  public static Contents ofIntegers(long... integers) {
    return of(TensorData.ofIntegers(integers));
  }

  /** Computes {@code count} dense integers; null if they are too many. */
  public static @Nullable Contents tabulate(long count, IntToLongFunction integerAt) {
    if (count > TensorData.MAX_ELEMENTS) {
      return null;
    }
    long[] integers = new long[(int) count];
    for (int i = 0; i < integers.length; i++) {
      integers[i] = integerAt.applyAsLong(i);
    }
    return ofIntegers(integers);
  }

  /** Evenly spaced integers, stored densely where they are few. */
  public static Contents ramp(long count, long start, long step) {
    // Throws if any value of the ramp overflows.
    Math.addExact(start, Math.multiplyExact(Math.max(count - 1, 0), step));
    Contents listed = tabulate(count, i -> start + i * step);
    return listed != null ? listed : new Contents(null, start, step);
  }

  public long integer(long index) {
    return dense == null ? start + index * step : dense.integer(Math.toIntExact(index));
  }

  public double real(long index) {
    return dense == null ? (double) integer(index) : dense.real(Math.toIntExact(index));
  }

  /** The same contents as a ramp, if they are one or a single integer repeated. */
  public @Nullable Contents asRamp() {
    if (dense == null) {
      return this;
    }
    if (dense.count() == 0) {
      return null;
    }
    long first = dense.integer(0);
    for (int i = 0; i < dense.count(); i++) {
      if (dense.integer(i) != first || dense.real(i) != (double) first) {
        return null;
      }
    }
    return new Contents(null, first, 0);
  }

  /** The {@code count} values at the given indices. */
  public @Nullable Contents gather(long count, IntToLongFunction indexAt) {
    if (count > TensorData.MAX_ELEMENTS) {
      Contents ramp = asRamp();
      return ramp != null && ramp.step == 0 ? ramp : null;
    }
    if (dense == null) {
      return tabulate(count, i -> integer(indexAt.applyAsLong(i)));
    }
    IntUnaryOperator index = i -> Math.toIntExact(indexAt.applyAsLong(i));
    return of(dense.gather((int) count, index));
  }
}
