package io.joulegraph.graph.internal.fold;

import static java.util.Objects.requireNonNull;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Values;
import io.joulegraph.graph.internal.rule.Call;
import io.joulegraph.graph.internal.rule.Contents;
import io.joulegraph.graph.internal.rule.Folding;
import io.joulegraph.graph.internal.rule.Value;
import java.math.BigInteger;
import java.util.function.DoubleBinaryOperator;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntPredicate;
import java.util.function.IntToLongFunction;
import java.util.function.LongBinaryOperator;
import java.util.function.LongUnaryOperator;
import org.jspecify.annotations.Nullable;

/** Folds the operators that work value by value. */
public final class Formulas {
  private Formulas() {}

  public static Folding unary(LongUnaryOperator integer, DoubleUnaryOperator real) {
    return (call, output) -> {
      Contents input = call.contents(0);
      return Numbers.tabulate(
          output,
          i -> integer.applyAsLong(input.integer(i)),
          i -> real.applyAsDouble(input.real(i)));
    };
  }

  /** For an operator that is defined on reals only. */
  public static Folding real(DoubleUnaryOperator real) {
    return (call, output) -> {
      Contents input = call.contents(0);
      return Numbers.reals(
          output.type(), output.shape().count(), i -> real.applyAsDouble(input.real(i)));
    };
  }

  /** Combines any number of broadcast inputs from the left. */
  public static Folding binary(LongBinaryOperator integer, DoubleBinaryOperator real) {
    return (call, output) -> {
      if (output.shape().count() > Values.MOST) {
        return null;
      }
      Contents result = operand(call, 0, output);
      for (int input = 1; result != null && input < call.inputs().size(); input++) {
        Contents left = result;
        Contents right = operand(call, input, output);
        result =
            Numbers.tabulate(
                output,
                i -> integer.applyAsLong(left.integer(i), right.integer(i)),
                i -> real.applyAsDouble(left.real(i), right.real(i)));
      }
      return result;
    };
  }

  /** For an operator that is defined on integers or booleans only. */
  public static Folding bits(LongBinaryOperator integer) {
    return binary(integer, (a, b) -> Double.NaN);
  }

  /** Add, Sub and Mul, which also turn a ramp and a single number into another ramp. */
  public static Folding linear(LongBinaryOperator integer, DoubleBinaryOperator real) {
    Folding listed = binary(integer, real);
    return (call, output) -> {
      long count = output.shape().count();
      if (count <= Values.MOST) {
        return listed.fold(call, output);
      }
      Contents left = Moves.broadcast(call.input(0), output.shape());
      Contents right = Moves.broadcast(call.input(1), output.shape());
      if (left == null || right == null || (left.step() != 0 && right.step() != 0)) {
        return null;
      }
      long first = integer.applyAsLong(left.integer(0), right.integer(0));
      long second = integer.applyAsLong(left.integer(1), right.integer(1));
      return Numbers.ramp(output, first, Math.subtractExact(second, first));
    };
  }

  /** {@code holds} takes the sign of the first input less the second. */
  public static Folding comparison(IntPredicate holds) {
    return (call, output) -> {
      Contents left = Moves.broadcast(call.input(0), output.shape());
      Contents right = Moves.broadcast(call.input(1), output.shape());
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
      return count > Values.MOST && left.step() == 0 && right.step() == 0
          ? Contents.ramp(count, truth.applyAsLong(0), 0)
          : Contents.tabulate(count, truth);
    };
  }

  public static @Nullable Contents modulo(Call call, Value output) {
    LongBinaryOperator integer = call.flag("fmod") ? (a, b) -> a % b : Math::floorMod;
    DoubleBinaryOperator real =
        call.flag("fmod") ? (a, b) -> a % b : (a, b) -> a - Math.floor(a / b) * b;
    return binary(integer, real).fold(call, output);
  }

  public static @Nullable Contents power(Call call, Value output) {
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

  public static @Nullable Contents where(Call call, Value output) {
    if (output.shape().count() > Values.MOST) {
      return null;
    }
    Contents condition = operand(call, 0, output);
    Contents yes = operand(call, 1, output);
    Contents no = operand(call, 2, output);
    return Numbers.tabulate(
        output,
        i -> (condition.integer(i) != 0 ? yes : no).integer(i),
        i -> (condition.integer(i) != 0 ? yes : no).real(i));
  }

  public static @Nullable Contents clip(Call call, Value output) {
    Contents least = bound(call, 1, "min", Double.NEGATIVE_INFINITY);
    Contents most = bound(call, 2, "max", Double.POSITIVE_INFINITY);
    return unary(
            x -> Math.min(Math.max(x, least.integer(0)), most.integer(0)),
            x -> Math.min(Math.max(x, least.real(0)), most.real(0)))
        .fold(call, output);
  }

  private static Contents bound(Call call, int input, String attribute, double none) {
    return call.has(input)
        ? call.contents(input)
        : Contents.of(Values.ofReals(call.attributes().real(attribute, none)));
  }

  public static @Nullable Contents cast(Call call, Value output) {
    Contents input = call.contents(0);
    boolean truth = output.type() == DataType.BOOL;
    if (input.listed() == null) {
      return truth && input.step() == 0
          ? Numbers.ramp(output, input.start() == 0 ? 0 : 1, 0)
          : Numbers.ramp(output, input.start(), input.step());
    }
    return Numbers.tabulate(
        output, i -> truth ? (input.real(i) == 0 ? 0 : 1) : input.integer(i), input::real);
  }

  private static Contents operand(Call call, int input, Value output) {
    return requireNonNull(Moves.broadcast(call.input(input), output.shape()));
  }
}
