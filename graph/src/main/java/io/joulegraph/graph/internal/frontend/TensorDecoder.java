package io.joulegraph.graph.internal.frontend;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.TensorData;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Decodes the stored bytes of a small tensor. */
public final class TensorDecoder {

  private TensorDecoder() {}

  public static int byteCount(DataType type, int count) {
    return (count * type.bits() + 7) / 8;
  }

  /** Decodes packed elements in the buffer's byte order; null if they are not {@code count}. */
  public static @Nullable TensorData ofBytes(DataType type, int count, ByteBuffer bytes) {
    if (bytes.remaining() != byteCount(type, count)) {
      return null;
    }
    int width = Math.max(1, type.bits() / 8);
    long[] words = new long[bytes.remaining() / width];
    for (int i = 0; i < words.length; i++) {
      words[i] =
          switch (width) {
            case 1 -> bytes.get(i);
            case 2 -> bytes.getShort(2 * i);
            case 4 -> bytes.getInt(4 * i);
            default -> bytes.getLong(8 * i);
          };
    }
    return ofWords(type, count, words);
  }

  /** Decodes a word for each element, or for each byte of elements narrower than a byte. */
  public static @Nullable TensorData ofWords(DataType type, int count, long[] words) {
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
