package io.joulegraph.graph.internal.fold;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.TensorData;
import io.joulegraph.graph.internal.rule.Contents;
import io.joulegraph.graph.internal.rule.ValueInfo;
import java.util.function.IntToDoubleFunction;
import java.util.function.IntToLongFunction;
import org.jspecify.annotations.Nullable;

/** Builds folded contents, rounded or wrapped as the output's element type would be. */
public final class FoldResults {
  private FoldResults() {}

  /** Computes every element with the integer or the real formula, as the output's type needs. */
  static @Nullable Contents tabulate(
      ValueInfo output, IntToLongFunction integerAt, IntToDoubleFunction realAt) {
    DataType type = output.type();
    long count = output.shape().count();
    return type.isFloating()
        ? reals(type, count, realAt)
        : Contents.tabulate(count, i -> wrap(type, integerAt.applyAsLong(i)));
  }

  /** Computes every element and rounds it to a floating type; null if they are too many. */
  public static @Nullable Contents reals(DataType type, long count, IntToDoubleFunction realAt) {
    if (count > TensorData.MAX_ELEMENTS) {
      return null;
    }
    double[] reals = new double[(int) count];
    for (int i = 0; i < reals.length; i++) {
      reals[i] = round(type, realAt.applyAsDouble(i));
    }
    return Contents.of(TensorData.ofReals(reals));
  }

  /** A ramp, if the output's type holds all its values exactly. */
  static @Nullable Contents ramp(ValueInfo output, long start, long step) {
    long count = output.shape().count();
    long last = Math.addExact(start, Math.multiplyExact(Math.max(count - 1, 0), step));
    return representsExactly(output.type(), start) && representsExactly(output.type(), last)
        ? Contents.ramp(count, start, step)
        : null;
  }

  private static boolean representsExactly(DataType type, long value) {
    long limit = type == DataType.DOUBLE ? 1L << 53 : type == DataType.FLOAT ? 1L << 24 : 256;
    return type.isFloating() ? -limit <= value && value <= limit : wrap(type, value) == value;
  }

  private static long wrap(DataType type, long value) {
    return switch (type) {
      case INT64 -> value;
      case INT32 -> (int) value;
      case INT16 -> (short) value;
      case INT8 -> (byte) value;
      case BOOL -> value == 0 ? 0 : 1;
      case UINT8, UINT16, UINT32 -> value & ((1L << type.bits()) - 1);
      default -> {
        if (type != DataType.UINT64 || value < 0) {
          throw new ArithmeticException("not folded");
        }
        yield value;
      }
    };
  }

  private static double round(DataType type, double value) {
    return switch (type) {
      case DOUBLE -> value;
      case FLOAT -> (float) value;
      case FLOAT16 ->
          Math.abs(value) >= 65520 ? value * Double.POSITIVE_INFINITY : round(value, 10, -14);
      case BFLOAT16 -> (float) round(value, 7, -126);
      default -> throw new ArithmeticException("not folded");
    };
  }

  private static double round(double value, int fractionBits, int leastExponent) {
    int scale = Math.max(Math.getExponent(value), leastExponent) - fractionBits;
    return Math.scalb(Math.rint(Math.scalb(value, -scale)), scale);
  }
}
