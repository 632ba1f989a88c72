package io.joulegraph.fuzz;

import java.nio.ByteBuffer;
import java.util.List;

/** The fuzzer's bytes, read as decisions. When they run out, every decision is the first. */
final class Choices {
  private static final List<Long> EXTREMES =
      List.of(
          4097L,
          65_536L,
          1_000_000L,
          (long) Integer.MAX_VALUE,
          1L << 31,
          1L << 32,
          (1L << 32) + 2,
          1L << 40,
          1L << 56,
          1L << 62,
          Long.MAX_VALUE,
          (long) Integer.MIN_VALUE,
          Long.MIN_VALUE);

  private final ByteBuffer bytes;

  Choices(byte[] bytes) {
    this.bytes = ByteBuffer.wrap(bytes);
  }

  int below(int bound) {
    int value = 0;
    for (int span = bound - 1; span > 0 && bytes.hasRemaining(); span >>= 8) {
      value = value << 8 | bytes.get() & 0xFF;
    }
    return Math.floorMod(value, bound);
  }

  boolean oneIn(int cases) {
    return below(cases) == cases - 1;
  }

  <T> T among(List<T> items) {
    return items.get(below(items.size()));
  }

  /** Small, or at the edge of a type. */
  long integer() {
    return oneIn(2) ? among(EXTREMES) : below(12) - 3;
  }

  double real() {
    return among(
        List.of(0.0, 0.5, -1.0, 3.0, 1e-30, 1e9, 1e19, 1e38, Double.NaN, Double.POSITIVE_INFINITY));
  }

  /** How many edits to make: few, or no seed would stay readable. */
  int edits() {
    return among(List.of(0, 1, 1, 1, 1, 2, 2, 3, 5));
  }
}
