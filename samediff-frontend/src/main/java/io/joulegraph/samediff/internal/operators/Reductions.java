package io.joulegraph.samediff.internal.operators;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.rule.Value;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Reductions, scans and sorts. */
final class Reductions {
  private Reductions() {}

  static @Nullable List<Value> translate(Spell s) {
    return switch (s.operator()) {
      case "moments" ->
          List.of(custom(s, "ReduceMean", s.flag(0)), custom(s, "ReduceSumSquare", s.flag(0)));
      case "top_k" -> top(s);
      default -> {
        Value result = single(s);
        yield result == null ? null : List.of(result);
      }
    };
  }

  private static @Nullable Value single(Spell s) {
    return switch (s.operator()) {
      case "reduce_sum" -> builtIn(s, "ReduceSum", s.in(0), 1);
      case "reduce_mean" -> builtIn(s, "ReduceMean", s.in(0), 1);
      case "reduce_max", "any" -> builtIn(s, "ReduceMax", s.in(0), 1);
      case "reduce_min", "all" -> builtIn(s, "ReduceMin", s.in(0), 1);
      case "reduce_prod" -> builtIn(s, "ReduceProd", s.in(0), 1);
      case "reduce_norm2", "std" -> builtIn(s, "ReduceL2", s.in(0), 1);
      case "reduce_sqnorm", "var" -> builtIn(s, "ReduceSumSquare", s.in(0), 1);
      case "reduce_norm1", "reduce_normmax", "asum", "amax", "amin", "amean" ->
          builtIn(s, "ReduceL1", s.in(0), 1);
      case "entropy", "logentropy", "shannonentropy" -> builtIn(s, "ReduceLogSum", s.in(0), 1);
      case "countNonZero", "countZero", "match_condition" ->
          position(s, axes(s, 1), s.invocation().keepsAxes());
      case "dot",
          "cosinedistance",
          "cosinesimilarity",
          "euclidean",
          "manhattan",
          "hammingdistance",
          "jaccarddistance" ->
          builtIn(s, "ReduceSum", s.standIn("Mul", s.in(0), s.in(1)), 2);
      case "reduce_logsumexp" -> custom(s, "ReduceLogSumExp", s.real(0, 0) != 0);
      case "argmax", "argmin", "argamax", "argamin" -> position(s, all(s.listed(1)), s.flag(0));
      case "zero_fraction" -> s.reduce("ReduceMean", s.in(0), false);
      case "ismax" ->
          s.standIn("Equal", s.in(0), s.reduce("ReduceMax", s.in(0), true, all(s.listed(1))));
      case "first_index", "last_index" -> position(s, axes(s, 1), s.invocation().keepsAxes());
      case "clipbynorm", "clipbyavgnorm" ->
          s.arithmetic(s.in(0), s.reduce("ReduceL2", s.in(0), true, all(s.integersFrom(0))));
      case "trace" -> trace(s);
      case "cumsum", "cumprod" ->
          scan(s, s.in(0), s.count() > 1 ? s.call().integers(1) : s.integersFrom(2));
      case "unsorted_segment_sum",
          "unsorted_segment_mean",
          "unsorted_segment_max",
          "unsorted_segment_min",
          "unsorted_segment_prod",
          "unsorted_segment_sqrt_n" ->
          segments(s);
      default -> null;
    };
  }

  /** One of ND4J's built-in reductions, whose axes are a field or one more input. */
  private static Value builtIn(Spell s, String operator, Value value, int axesInput) {
    return s.reduce(operator, value, s.invocation().keepsAxes(), axes(s, axesInput));
  }

  private static Value custom(Spell s, String operator, boolean keepsAxes) {
    return s.reduce(operator, s.in(0), keepsAxes, all(s.listed(1)));
  }

  private static long[] axes(Spell s, int input) {
    return all(
        s.count() > input
            ? s.call().integers(input)
            : s.invocation().axes().stream().mapToLong(Long::longValue).toArray());
  }

  /** ND4J writes "all axes" as the largest int; ONNX as none. */
  static long[] all(long[] axes) {
    return Arrays.stream(axes).filter(axis -> axis != Integer.MAX_VALUE).toArray();
  }

  /** A reduction to 64-bit integers. ArgMax takes one axis, so several are viewed as one. */
  private static Value position(Spell s, long[] axes, boolean keepsAxes) {
    Shape shape = s.in(0).shape();
    if (axes.length == 1) {
      return s.op(
          s.operator().endsWith("min") ? "ArgMin" : "ArgMax",
          With.of("axis", axes).and("keepdims", keepsAxes ? 1 : 0),
          s.in(0));
    }
    Set<Integer> reduced = Arrays.stream(axes).mapToObj(s::axis).collect(Collectors.toSet());
    Predicate<Integer> stays = axis -> axes.length > 0 && !reduced.contains(axis);
    Shape result =
        Shape.of(
            IntStream.range(0, shape.rank())
                .filter(axis -> keepsAxes || stays.test(axis))
                .mapToLong(axis -> stays.test(axis) ? shape.size(axis) : 1)
                .toArray());
    Value rows = s.view(s.in(0), result.count(), s.call().divide(shape.count(), result.count()));
    return s.view(s.op("ArgMax", With.of("axis", 1), rows), result);
  }

  /** The kernel takes the first argument for k, although the Java class puts "sorted" there. */
  private static List<Value> top(Spell s) {
    List<Value> top =
        s.ops(
            "TopK",
            With.NOTHING,
            2,
            s.in(0),
            s.list(s.count() > 1 ? s.call().integer(1) : s.integer(0, 1)));
    return List.of(top.get(0), s.narrowed(top.get(1)));
  }

  private static Value trace(Spell s) {
    Shape shape = s.call().shape(0, 2);
    Shape diagonals = shape.without(-1).with(-1, Math.min(shape.size(-1), shape.size(-2)));
    return s.reduce(
        "ReduceSum", s.view(Layouts.diagonal(s, diagonals.count()), diagonals), false, -1);
  }

  /** With several axes or none, the rows are the axes together. */
  static Value scan(Spell s, Value value, long[] given) {
    long[] axes = Arrays.stream(all(given)).map(s::axis).distinct().toArray();
    Shape shape = value.shape();
    if (axes.length == 1) {
      return s.op("CumSum", value.withoutContents(), s.scalar(DataType.INT64, axes[0]));
    }
    long length =
        axes.length == 0
            ? shape.count()
            : Shape.of(Arrays.stream(axes).map(axis -> shape.size((int) axis)).toArray()).count();
    Value rows = s.view(value.withoutContents(), s.call().divide(shape.count(), length), length);
    return s.view(s.op("CumSum", rows, s.scalar(DataType.INT64, 1)), shape);
  }

  private static Value segments(Spell s) {
    long count = s.count() > 2 ? s.call().integer(2) : s.integer(0);
    return Layouts.scatter(
        s,
        s.filled(s.in(0).type(), 0, s.call().shape(0, 1).with(0, count).sizes()),
        s.in(1),
        s.in(0));
  }
}
