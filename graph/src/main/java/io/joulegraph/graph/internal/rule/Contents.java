package io.joulegraph.graph.internal.rule;

import io.joulegraph.graph.internal.TensorData;
import java.util.function.IntToLongFunction;
import java.util.function.IntUnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * What a tensor is known to hold, in row-major order: listed values, or an integer ramp of any
 * length. Ramps keep positions and all-ones masks known where they are too long to list.
 *
 * @param listed absent for a ramp, whose value at {@code i} is {@code start + i * step}
 */
public record Contents(@Nullable TensorData listed, long start, long step) {
  public static Contents of(TensorData values) {
    return new Contents(values, 0, 0);
  }

  public static Contents ofIntegers(long... integers) {
    return of(TensorData.ofIntegers(integers));
  }

  /** Lists {@code count} integers, or gives nothing where they are too many. */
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

  /** Evenly spaced integers, listed where they are few. */
  public static Contents ramp(long count, long start, long step) {
    // Proves that no value of the ramp wraps round.
    Math.addExact(start, Math.multiplyExact(Math.max(count - 1, 0), step));
    Contents listed = tabulate(count, i -> start + i * step);
    return listed != null ? listed : new Contents(null, start, step);
  }

  public long integer(long index) {
    return listed == null ? start + index * step : listed.integer(Math.toIntExact(index));
  }

  public double real(long index) {
    return listed == null ? (double) integer(index) : listed.real(Math.toIntExact(index));
  }

  /** The same contents as a ramp, if they are one or a single integer repeated. */
  public @Nullable Contents asRamp() {
    if (listed == null) {
      return this;
    }
    if (listed.count() == 0) {
      return null;
    }
    long first = listed.integer(0);
    for (int i = 0; i < listed.count(); i++) {
      if (listed.integer(i) != first || listed.real(i) != (double) first) {
        return null;
      }
    }
    return new Contents(null, first, 0);
  }

  /** The {@code count} values found at the given places. */
  public @Nullable Contents pick(long count, IntToLongFunction place) {
    if (count > TensorData.MAX_ELEMENTS) {
      Contents ramp = asRamp();
      return ramp != null && ramp.step == 0 ? ramp : null;
    }
    if (listed == null) {
      return tabulate(count, i -> integer(place.applyAsLong(i)));
    }
    IntUnaryOperator index = i -> Math.toIntExact(place.applyAsLong(i));
    return of(listed.pick((int) count, index));
  }
}
