package io.joulegraph.onnx.internal.read;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.TensorData;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Turns the stored bits of a small tensor into its values. */
final class TensorDecoder {
  /** Scales, bounds and exponents are this few; more floats than that are weights. */
  private static final int MOST_REALS = 64;

  private TensorDecoder() {}

  /** Whether a tensor of this type and size can matter to a shape. */
  static boolean isKept(DataType type, long count) {
    return switch (type) {
      case FLOAT, DOUBLE, FLOAT16, BFLOAT16 -> count <= MOST_REALS;
      case BOOL,
          INT2,
          UINT2,
          INT4,
          UINT4,
          INT8,
          UINT8,
          INT16,
          UINT16,
          INT32,
          UINT32,
          INT64,
          UINT64 ->
          count <= TensorData.MAX_ELEMENTS;
      default -> false;
    };
  }

  static int byteCount(DataType type, int count) {
    return (count * type.bits() + 7) / 8;
  }

  /** From {@code raw_data}; absent where its length does not fit the shape. */
  static @Nullable TensorData ofBytes(DataType type, int count, ByteBuffer bytes) {
    if (bytes.remaining() != byteCount(type, count)) {
      return null;
    }
    int width = Math.max(1, type.bits() / 8);
    long[] words = new long[bytes.remaining() / width];
    for (int i = 0; i < bytes.remaining(); i++) {
      words[i / width] |= (bytes.get(i) & 0xffL) << (8 * (i % width));
    }
    return ofWords(type, count, words);
  }

  /** From a typed field: a word for each value, or for each byte of values narrower than that. */
  static @Nullable TensorData ofWords(DataType type, int count, long[] words) {
    int bits = type.bits();
    int perWord = Math.max(1, 8 / bits);
    if (words.length != (count + perWord - 1) / perWord) {
      return null;
    }
    if (type.isFloating()) {
      double[] reals = new double[count];
      for (int i = 0; i < count; i++) {
        reals[i] = real(type, words[i]);
      }
      return TensorData.ofReals(reals);
    }
    long[] integers = new long[count];
    for (int i = 0; i < count; i++) {
      long high = (words[i / perWord] >>> (bits * (i % perWord))) << (64 - bits);
      integers[i] =
          switch (type) {
            case BOOL -> high == 0 ? 0 : 1;
            case INT2, INT4, INT8, INT16, INT32, INT64 -> high >> (64 - bits);
            default -> high >>> (64 - bits);
          };
      if (type == DataType.UINT64 && integers[i] < 0) {
        return null;
      }
    }
    return TensorData.ofIntegers(integers);
  }

  private static double real(DataType type, long word) {
    return switch (type) {
      case DOUBLE -> Double.longBitsToDouble(word);
      case BFLOAT16 -> Float.intBitsToFloat((int) word << 16);
      case FLOAT16 -> half((int) word);
      default -> Float.intBitsToFloat((int) word);
    };
  }

  private static double half(int bits) {
    int exponent = (bits >> 10) & 0x1f;
    int fraction = bits & 0x3ff;
    double magnitude =
        switch (exponent) {
          case 0 -> Math.scalb((double) fraction, -24);
          case 0x1f -> fraction == 0 ? Double.POSITIVE_INFINITY : Double.NaN;
          default -> Math.scalb(1024.0 + fraction, exponent - 25);
        };
    return (bits & 0x8000) == 0 ? magnitude : -magnitude;
  }
}
