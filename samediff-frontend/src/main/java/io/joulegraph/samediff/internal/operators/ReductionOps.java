package io.joulegraph.samediff.internal.operators;

import io.joulegraph.graph.internal.Attributes;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.rule.ValueInfo;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Reductions, scans and sorts. */
final class ReductionOps {
  private ReductionOps() {}

  static @Nullable List<ValueInfo> translate(Decomposition d) {
    return switch (d.operator()) {
      case "moments" ->
          List.of(custom(d, "ReduceMean", d.flag(0)), custom(d, "ReduceSumSquare", d.flag(0)));
      case "top_k" -> topK(d);
      default -> {
        ValueInfo result = single(d);
        yield result == null ? null : List.of(result);
      }
    };
  }

  private static @Nullable ValueInfo single(Decomposition d) {
    return switch (d.operator()) {
      case "reduce_sum" -> builtIn(d, "ReduceSum", d.in(0), 1);
      case "reduce_mean" -> builtIn(d, "ReduceMean", d.in(0), 1);
      case "reduce_max", "any" -> builtIn(d, "ReduceMax", d.in(0), 1);
      case "reduce_min", "all" -> builtIn(d, "ReduceMin", d.in(0), 1);
      case "reduce_prod" -> builtIn(d, "ReduceProd", d.in(0), 1);
      case "reduce_norm2", "std" -> builtIn(d, "ReduceL2", d.in(0), 1);
      case "reduce_sqnorm", "var" -> builtIn(d, "ReduceSumSquare", d.in(0), 1);
      case "reduce_norm1", "reduce_normmax", "asum", "amax", "amin", "amean" ->
          builtIn(d, "ReduceL1", d.in(0), 1);
      case "entropy", "logentropy", "shannonentropy" -> builtIn(d, "ReduceLogSum", d.in(0), 1);
      case "countNonZero", "countZero", "match_condition" ->
          argReduce(d, axes(d, 1), d.node().keepsAxes());
      case "dot",
          "cosinedistance",
          "cosinesimilarity",
          "euclidean",
          "manhattan",
          "hammingdistance",
          "jaccarddistance" ->
          builtIn(d, "ReduceSum", d.surrogate("Mul", d.in(0), d.in(1)), 2);
      case "reduce_logsumexp" -> custom(d, "ReduceLogSumExp", d.real(0, 0) != 0);
      case "argmax", "argmin", "argamax", "argamin" ->
          argReduce(d, normalizeAxes(d.inputOrArguments(1)), d.flag(0));
      case "zero_fraction" -> d.reduce("ReduceMean", d.in(0), false);
      case "ismax" ->
          d.surrogate(
              "Equal",
              d.in(0),
              d.reduce("ReduceMax", d.in(0), true, normalizeAxes(d.inputOrArguments(1))));
      case "first_index", "last_index" -> argReduce(d, axes(d, 1), d.node().keepsAxes());
      case "clipbynorm", "clipbyavgnorm" ->
          d.arithmetic(
              d.in(0), d.reduce("ReduceL2", d.in(0), true, normalizeAxes(d.integersFrom(0))));
      case "trace" -> trace(d);
      case "cumsum", "cumprod" ->
          scan(d, d.in(0), d.inputCount() > 1 ? d.call().integers(1) : d.integersFrom(2));
      case "unsorted_segment_sum",
          "unsorted_segment_mean",
          "unsorted_segment_max",
          "unsorted_segment_min",
          "unsorted_segment_prod",
          "unsorted_segment_sqrt_n" ->
          segments(d);
      default -> null;
    };
  }

  /** One of ND4J's built-in reductions, whose axes are a field or one more input. */
  private static ValueInfo builtIn(
      Decomposition d, String operator, ValueInfo value, int axesInput) {
    return d.reduce(operator, value, d.node().keepsAxes(), axes(d, axesInput));
  }

  private static ValueInfo custom(Decomposition d, String operator, boolean keepsAxes) {
    return d.reduce(operator, d.in(0), keepsAxes, normalizeAxes(d.inputOrArguments(1)));
  }

  private static long[] axes(Decomposition d, int input) {
    return normalizeAxes(
        d.inputCount() > input
            ? d.call().integers(input)
            : d.node().axes().stream().mapToLong(Long::longValue).toArray());
  }

  /** ND4J writes "all axes" as the largest int; ONNX as none. */
  static long[] normalizeAxes(long[] axes) {
    return Arrays.stream(axes).filter(axis -> axis != Integer.MAX_VALUE).toArray();
  }

  /** A reduction to 64-bit integers. ArgMax takes one axis, so several are viewed as one. */
  private static ValueInfo argReduce(Decomposition d, long[] axes, boolean keepsAxes) {
    Shape shape = d.in(0).shape();
    if (axes.length == 1) {
      return d.op(
          d.operator().endsWith("min") ? "ArgMin" : "ArgMax",
          Attributes.of("axis", axes).and("keepdims", keepsAxes ? 1 : 0),
          d.in(0));
    }
    Set<Integer> reduced = Arrays.stream(axes).mapToObj(d::axis).collect(Collectors.toSet());
    Predicate<Integer> stays = axis -> axes.length > 0 && !reduced.contains(axis);
    Shape result =
        Shape.of(
            IntStream.range(0, shape.rank())
                .filter(axis -> keepsAxes || stays.test(axis))
                .mapToLong(axis -> stays.test(axis) ? shape.size(axis) : 1)
                .toArray());
    ValueInfo rows =
        d.view(d.in(0), result.count(), d.call().divide(shape.count(), result.count()));
    return d.view(d.alongAxis("ArgMax", 1, rows), result);
  }

  /** The kernel takes the first argument for k, although the Java class puts "sorted" there. */
  private static List<ValueInfo> topK(Decomposition d) {
    long k = d.inputCount() > 1 ? d.call().integer(1) : d.integer(0, 1);
    List<ValueInfo> top = d.ops("TopK", Attributes.NONE, 2, d.in(0), d.list(k));
    return List.of(top.get(0), d.asInt32(top.get(1)));
  }

  private static ValueInfo trace(Decomposition d) {
    Shape shape = d.call().shape(0, 2);
    Shape diagonals = shape.without(-1).with(-1, Math.min(shape.size(-1), shape.size(-2)));
    return d.reduce(
        "ReduceSum", d.view(LayoutOps.diagonal(d, diagonals.count()), diagonals), false, -1);
  }

  /** With several axes or none, the rows are the axes together. */
  static ValueInfo scan(Decomposition d, ValueInfo value, long[] given) {
    long[] axes = Arrays.stream(normalizeAxes(given)).map(d::axis).distinct().toArray();
    Shape shape = value.shape();
    if (axes.length == 1) {
      return d.op("CumSum", value.withoutContents(), d.scalar(DataType.INT64, axes[0]));
    }
    long length =
        axes.length == 0
            ? shape.count()
            : Shape.of(Arrays.stream(axes).map(axis -> shape.size((int) axis)).toArray()).count();
    ValueInfo rows =
        d.view(value.withoutContents(), d.call().divide(shape.count(), length), length);
    return d.view(d.op("CumSum", rows, d.scalar(DataType.INT64, 1)), shape);
  }

  private static ValueInfo segments(Decomposition d) {
    long count = d.inputCount() > 2 ? d.call().integer(2) : d.integer(0);
    return LayoutOps.scatter(
        d,
        d.filled(d.in(0).type(), 0, d.call().shape(0, 1).with(0, count).sizes()),
        d.in(1),
        d.in(0));
  }
}
