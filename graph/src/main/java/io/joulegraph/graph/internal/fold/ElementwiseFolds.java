package io.joulegraph.graph.internal.fold;

import static java.util.Objects.requireNonNull;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.TensorData;
import io.joulegraph.graph.internal.rule.Contents;
import io.joulegraph.graph.internal.rule.FoldRule;
import io.joulegraph.graph.internal.rule.OpCall;
import io.joulegraph.graph.internal.rule.ValueInfo;
import java.math.BigInteger;
import java.util.function.DoubleBinaryOperator;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntPredicate;
import java.util.function.IntToLongFunction;
import java.util.function.LongBinaryOperator;
import java.util.function.LongUnaryOperator;
import org.jspecify.annotations.Nullable;

/** Constant folding of elementwise operators. */
public final class ElementwiseFolds {
  private ElementwiseFolds() {}

  public static FoldRule unary(LongUnaryOperator integer, DoubleUnaryOperator real) {
    return (call, output) -> {
      Contents input = call.contents(0);
      return FoldResults.tabulate(
          output,
          i -> integer.applyAsLong(input.integer(i)),
          i -> real.applyAsDouble(input.real(i)));
    };
  }

  /** For an operator that is defined on reals only. */
  public static FoldRule real(DoubleUnaryOperator real) {
    return (call, output) -> {
      Contents input = call.contents(0);
      return FoldResults.reals(
          output.type(), output.shape().count(), i -> real.applyAsDouble(input.real(i)));
    };
  }

  /** Combines any number of broadcast inputs from the left. */
  public static FoldRule binary(LongBinaryOperator integer, DoubleBinaryOperator real) {
    return (call, output) -> {
      if (output.shape().count() > TensorData.MAX_ELEMENTS) {
        return null;
      }
      Contents result = operand(call, 0, output);
      for (int input = 1; result != null && input < call.inputs().size(); input++) {
        Contents left = result;
        Contents right = operand(call, input, output);
        result =
            FoldResults.tabulate(
                output,
                i -> integer.applyAsLong(left.integer(i), right.integer(i)),
                i -> real.applyAsDouble(left.real(i), right.real(i)));
      }
      return result;
    };
  }

  /** For an operator that is defined on integers or booleans only. */
  public static FoldRule bits(LongBinaryOperator integer) {
    return binary(integer, (a, b) -> Double.NaN);
  }

  /** Add, Sub and Mul, which also turn a ramp and a single number into another ramp. */
  public static FoldRule linear(LongBinaryOperator integer, DoubleBinaryOperator real) {
    FoldRule dense = binary(integer, real);
    return (call, output) -> {
      long count = output.shape().count();
      if (count <= TensorData.MAX_ELEMENTS) {
        return dense.fold(call, output);
      }
      Contents left = LayoutFolds.broadcast(call.input(0), output.shape());
      Contents right = LayoutFolds.broadcast(call.input(1), output.shape());
      if (left == null || right == null || (left.step() != 0 && right.step() != 0)) {
        return null;
      }
      long first = integer.applyAsLong(left.integer(0), right.integer(0));
      long second = integer.applyAsLong(left.integer(1), right.integer(1));
      return FoldResults.ramp(output, first, Math.subtractExact(second, first));
    };
  }

  /** {@code holds} is given the sign of the first input minus the second. */
  public static FoldRule comparison(IntPredicate holds) {
    return (call, output) -> {
      Contents left = LayoutFolds.broadcast(call.input(0), output.shape());
      Contents right = LayoutFolds.broadcast(call.input(1), output.shape());
      if (left == null || right == null) {
        return null;
      }
      boolean real = call.type(0).isFloating();
      IntToLongFunction truth =
          i -> {
            if (!real) {
              return holds.test(Long.compare(left.integer(i), right.integer(i))) ? 1 : 0;
            }
            double a = left.real(i);
            double b = right.real(i);
            return !Double.isNaN(a) && !Double.isNaN(b) && holds.test(a == b ? 0 : a < b ? -1 : 1)
                ? 1
                : 0;
          };
      long count = output.shape().count();
      return count > TensorData.MAX_ELEMENTS && left.step() == 0 && right.step() == 0
          ? Contents.ramp(count, truth.applyAsLong(0), 0)
          : Contents.tabulate(count, truth);
    };
  }

  public static @Nullable Contents modulo(OpCall call, ValueInfo output) {
    LongBinaryOperator integer = call.flag("fmod") ? (a, b) -> a % b : Math::floorMod;
    DoubleBinaryOperator real =
        call.flag("fmod") ? (a, b) -> a % b : (a, b) -> a - Math.floor(a / b) * b;
    return binary(integer, real).fold(call, output);
  }

  public static @Nullable Contents power(OpCall call, ValueInfo output) {
    if (call.type(1).isFloating() && !output.type().isFloating()) {
      return null;
    }
    return binary((a, b) -> exactPower(a, b), StrictMath::pow).fold(call, output);
  }

  private static long exactPower(long base, long exponent) {
    if (exponent > Long.SIZE) {
      throw new ArithmeticException("not folded");
    }
    return BigInteger.valueOf(base).pow(Math.toIntExact(exponent)).longValueExact();
  }

  public static @Nullable Contents where(OpCall call, ValueInfo output) {
    if (output.shape().count() > TensorData.MAX_ELEMENTS) {
      return null;
    }
    Contents condition = operand(call, 0, output);
    Contents yes = operand(call, 1, output);
    Contents no = operand(call, 2, output);
    return FoldResults.tabulate(
        output,
        i -> (condition.integer(i) != 0 ? yes : no).integer(i),
        i -> (condition.integer(i) != 0 ? yes : no).real(i));
  }

  public static @Nullable Contents clip(OpCall call, ValueInfo output) {
    Contents min = bound(call, 1, "min", Double.NEGATIVE_INFINITY);
    Contents max = bound(call, 2, "max", Double.POSITIVE_INFINITY);
    return unary(
            x -> Math.min(Math.max(x, min.integer(0)), max.integer(0)),
            x -> Math.min(Math.max(x, min.real(0)), max.real(0)))
        .fold(call, output);
  }

  private static Contents bound(OpCall call, int input, String attribute, double none) {
    return call.has(input)
        ? call.contents(input)
        : Contents.of(TensorData.ofReals(call.attributes().real(attribute, none)));
  }

  public static @Nullable Contents cast(OpCall call, ValueInfo output) {
    Contents input = call.contents(0);
    boolean truth = output.type() == DataType.BOOL;
    if (input.dense() == null) {
      return truth && input.step() == 0
          ? FoldResults.ramp(output, input.start() == 0 ? 0 : 1, 0)
          : FoldResults.ramp(output, input.start(), input.step());
    }
    return FoldResults.tabulate(
        output, i -> truth ? (input.real(i) == 0 ? 0 : 1) : input.integer(i), input::real);
  }

  private static Contents operand(OpCall call, int input, ValueInfo output) {
    return requireNonNull(LayoutFolds.broadcast(call.input(input), output.shape()));
  }
}
