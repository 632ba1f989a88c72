package io.joulegraph.graph.internal.fold;

import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.rule.Contents;
import io.joulegraph.graph.internal.rule.FoldRule;
import io.joulegraph.graph.internal.rule.OpCall;
import io.joulegraph.graph.internal.rule.ValueInfo;
import java.util.Arrays;
import java.util.function.DoubleBinaryOperator;
import java.util.function.LongBinaryOperator;
import org.jspecify.annotations.Nullable;

/** Constant folding of reductions and cumulative sums. */
public final class ReductionFolds {
  private ReductionFolds() {}

  /** Which axes a Reduce operator removes. */
  public static boolean[] reducedAxes(OpCall call, long[] axes) {
    boolean[] reduced = new boolean[call.shape(0).rank()];
    Arrays.fill(reduced, axes.length == 0 && !call.flag("noop_with_empty_axes"));
    for (long axis : axes) {
      reduced[call.axis(axis, reduced.length)] = true;
    }
    return reduced;
  }

  public static @Nullable Contents sum(OpCall call, ValueInfo output) {
    Contents input = call.contents(0);
    if (input.dense() != null) {
      return reduce(call, output, Math::addExact, Double::sum);
    }
    long terms = call.shape(0).count() / output.shape().count();
    if (input.step() != 0 && output.shape().count() != 1) {
      return null;
    }
    long ends = Math.addExact(input.start(), input.integer(terms - 1));
    return FoldResults.ramp(output, Math.multiplyExact(ends, terms) / 2, 0);
  }

  public static @Nullable Contents product(OpCall call, ValueInfo output) {
    return call.contents(0).dense() == null
        ? null
        : reduce(call, output, Math::multiplyExact, (a, b) -> a * b);
  }

  /** ReduceMax and ReduceMin, which a ramp reaches at one of its ends. */
  public static FoldRule minOrMax(LongBinaryOperator integer, DoubleBinaryOperator real) {
    return (call, output) -> {
      Contents input = call.contents(0);
      if (input.dense() != null) {
        return reduce(call, output, integer, real);
      }
      long last = input.integer(call.shape(0).count() - 1);
      return input.step() == 0 || output.shape().count() == 1
          ? FoldResults.ramp(output, integer.applyAsLong(input.start(), last), 0)
          : null;
    };
  }

  private static @Nullable Contents reduce(
      OpCall call, ValueInfo output, LongBinaryOperator integer, DoubleBinaryOperator real) {
    Shape shape = call.shape(0);
    if (shape.count() == 0) {
      return null;
    }
    boolean[] reduced = reducedAxes(call, call.integers("axes", 1));
    long[] strides = new long[reduced.length];
    int count = 1;
    for (int axis = reduced.length - 1; axis >= 0; axis--) {
      strides[axis] = reduced[axis] ? 0 : count;
      count *= reduced[axis] ? 1 : (int) shape.size(axis);
    }
    Contents input = call.contents(0);
    boolean floating = output.type().isFloating();
    boolean[] started = new boolean[count];
    long[] integers = new long[count];
    double[] reals = new double[count];
    for (long i = 0; i < shape.count(); i++) {
      int to = (int) shape.offset(i, strides);
      if (floating) {
        reals[to] = started[to] ? real.applyAsDouble(reals[to], input.real(i)) : input.real(i);
      } else {
        integers[to] =
            started[to] ? integer.applyAsLong(integers[to], input.integer(i)) : input.integer(i);
      }
      started[to] = true;
    }
    return FoldResults.tabulate(output, i -> integers[i], i -> reals[i]);
  }

  /** CumSum of integers, forwards. */
  public static @Nullable Contents cumSum(OpCall call, ValueInfo output) {
    Shape shape = output.shape();
    if (call.flag("reverse") || call.flag("exclusive") || output.type().isFloating()) {
      return null;
    }
    int axis = call.axis(call.integer(1), shape.rank());
    Contents input = call.contents(0);
    if (input.dense() == null) {
      return input.step() == 0 && shape.size(axis) == shape.count()
          ? FoldResults.ramp(output, input.start(), input.start())
          : null;
    }
    long[] sums = call.integers(0);
    int stride = (int) shape.count(axis + 1, shape.rank());
    for (int i = 0; i < sums.length; i++) {
      if (i / stride % shape.size(axis) > 0) {
        sums[i] = Math.addExact(sums[i], sums[i - stride]);
      }
    }
    return FoldResults.tabulate(output, i -> sums[i], i -> (double) sums[i]);
  }
}
