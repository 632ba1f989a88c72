package io.joulegraph.samediff.internal.operators;

import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.rule.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * The {@code _bp} operators that hold no product. Each takes the inputs of its forward operator and
 * the gradient of its result, and returns a gradient shaped like each input.
 */
final class Gradients {
  private Gradients() {}

  static @Nullable List<Value> translate(Spell s) {
    return switch (s.operator()) {
      case "add_bp", "biasadd_bp" -> List.of(summed(s, s.last(), 0), summed(s, s.last(), 1));
      case "subtract_bp" -> List.of(summed(s, s.last(), 0), s.op("Neg", summed(s, s.last(), 1)));
      case "reversesubtract_bp" ->
          List.of(s.op("Neg", summed(s, s.last(), 0)), summed(s, s.last(), 1));
      case "multiply_bp" ->
          List.of(
              summed(s, s.op("Mul", s.last(), s.in(1)), 0),
              summed(s, s.op("Mul", s.last(), s.in(0)), 1));
      case "divide_bp" ->
          List.of(
              summed(s, s.op("Div", s.last(), s.in(1)), 0), summed(s, s.arithmetic(s.inputs()), 1));
      case "reversedivide_bp" ->
          List.of(
              summed(s, s.arithmetic(s.inputs()), 0), summed(s, s.op("Div", s.last(), s.in(0)), 1));
      case "squaredsubtract_bp", "maximum_bp", "floormod_bp", "mergemax_bp" ->
          each(s, i -> summed(s, s.arithmetic(s.inputs()), i));
      case "Pow_bp" -> each(s, i -> summed(s, s.transcendental(s.inputs()), i));
      case "mod_bp", "floordiv_bp" ->
          each(s, i -> s.filled(s.in(i).type(), 0, s.in(i).shape().sizes()));
      case "mergeadd_bp" -> each(s, i -> s.last());
      case "mergeavg_bp" -> each(s, i -> s.arithmetic(s.last()));
      case "concat_bp" -> concat(s);
      case "prelu_bp" -> prelu(s);
      case "layer_norm_bp" -> layerNorm(s);
      case "reduce_dot_bp" ->
          List.of(
              s.arithmetic(s.in(1), spread(s, s.in(2), s.listed(3))),
              s.arithmetic(s.in(0), spread(s, s.in(2), s.listed(3))));
      case "unsorted_segment_sum_bp", "unsorted_segment_mean_bp", "unsorted_segment_sqrt_n_bp" ->
          List.of(s.op("Gather", s.in(2), s.in(1)), s.in(1));
      case "unsorted_segment_max_bp", "unsorted_segment_min_bp", "unsorted_segment_prod_bp" ->
          List.of(
              s.arithmetic(
                  s.in(0),
                  s.op("Gather", s.in(2), s.in(1)),
                  s.op("Gather", Layouts.scatter(s, s.in(2), s.in(1), s.in(0)), s.in(1))),
              s.in(1));
      default -> {
        Value result = single(s);
        yield result == null ? null : List.of(result);
      }
    };
  }

  private static @Nullable Value single(Spell s) {
    return switch (s.operator()) {
      case "relu_bp",
          "thresholdedrelu_bp",
          "relu6_bp",
          "lrelu_bp",
          "hardtanh_bp",
          "hardsigmoid_bp",
          "cube_bp" ->
          s.op("com.microsoft:ReluGrad", s.in(1), s.in(0));
      // These are given the forward input, not its result, so they evaluate the function again.
      case "tanh_bp",
          "sigmoid_bp",
          "elu_bp",
          "selu_bp",
          "softplus_bp",
          "softsign_bp",
          "rationaltanh_bp",
          "rectifiedtanh_bp" ->
          s.transcendental(s.in(1), s.in(0));
      case "softmax_bp" -> softmax(s, "Softmax");
      case "log_softmax_bp" -> softmax(s, "LogSoftmax");
      case "standardize_bp" -> normalized(s, s.last());
      case "lrn_bp" ->
          s.transcendental(
              s.op("LRN", With.of("size", Math.multiplyExact(2, s.integer(0)) + 1), s.in(0)),
              s.in(0),
              s.in(1));
      case "reduce_sum_bp", "reduce_mean_bp" ->
          s.op("Expand", spread(s, s.in(1), s.listed(2)), s.list(s.in(0).shape().sizes()));
      case "reduce_norm1_bp", "reduce_sqnorm_bp" ->
          s.arithmetic(s.in(0), spread(s, s.in(1), s.listed(2)));
      // These need the forward result, and work it out again.
      case "reduce_max_bp",
          "reduce_min_bp",
          "reduce_prod_bp",
          "reduce_norm2_bp",
          "reduce_norm_max_bp",
          "reduce_variance_bp",
          "reduce_stdev_bp" ->
          s.arithmetic(
              s.in(0),
              spread(s, s.in(1), s.listed(2)),
              s.reduce("ReduceL2", s.in(0), true, Reductions.all(s.listed(2))));
      case "clipbynorm_bp" ->
          s.arithmetic(
              s.in(0),
              s.in(1),
              s.reduce("ReduceL2", s.in(0), true, Reductions.all(s.integersFrom(0))));
      case "cumsum_bp" ->
          Reductions.scan(
              s, s.last(), s.count() > 2 ? s.call().integers(1) : lastOf(s.integersFrom(2)));
      case "cumprod_bp" -> productGradient(s);
      case "slice_bp",
          "strided_slice_bp",
          "tile_bp",
          "reverse_bp",
          "triu_bp",
          "crelu_bp",
          "avgpool2d_bp",
          "avgpool3dnew_bp",
          "upsampling2d_bp",
          "upsampling3d_bp",
          "im2col_bp" ->
          s.copy(s.last(), s.in(0).shape());
      default -> null;
    };
  }

  private static List<Value> each(Spell s, IntFunction<Value> gradient) {
    return IntStream.range(0, s.count() - 1).mapToObj(gradient).toList();
  }

  /** The running products again, a running sum of them times the gradient, and a division. */
  private static Value productGradient(Spell s) {
    long[] axes = s.count() > 2 ? s.call().integers(1) : s.integersFrom(2);
    return s.standIn(
        "Div",
        Reductions.scan(s, s.standIn("Mul", Reductions.scan(s, s.in(0), axes), s.last()), axes),
        s.in(0));
  }

  private static long[] lastOf(long[] axes) {
    return Arrays.copyOfRange(axes, Math.max(0, axes.length - 1), axes.length);
  }

  /** Undoes the broadcast of an input. */
  private static Value summed(Spell s, Value gradient, int input) {
    boolean channelsFirst =
        input > 0
            && s.flag(0)
            && (s.operator().equals("biasadd_bp") || s.operator().equals("layer_norm_bp"));
    Shape shape = s.in(input).shape();
    long count = shape.count();
    Shape aligned =
        channelsFirst
            ? Shape.of(
                LongStream.range(1, gradient.shape().rank())
                    .map(axis -> axis == 1 ? count : 1)
                    .toArray())
            : shape;
    return s.view(sumTo(s, gradient, aligned), shape);
  }

  private static Value sumTo(Spell s, Value gradient, Shape shape) {
    Shape wide = gradient.shape();
    int extra = wide.rank() - shape.rank();
    long[] axes =
        IntStream.range(0, wide.rank())
            .filter(axis -> wide.size(axis) != (axis < extra ? 1 : shape.size(axis - extra)))
            .asLongStream()
            .toArray();
    return axes.length == 0 ? gradient : s.reduce("ReduceSum", gradient, true, axes);
  }

  /** The gradient of a reduction, with the reduced axes back in place. */
  private static Value spread(Spell s, Value gradient, long[] axes) {
    long[] sizes = s.in(0).shape().sizes();
    if (gradient.shape().count() == 1) {
      Arrays.fill(sizes, 1);
    }
    for (long axis : Reductions.all(axes)) {
      sizes[s.axis(axis)] = 1;
    }
    return s.view(gradient, sizes);
  }

  private static Value softmax(Spell s, String operator) {
    With axis = With.of("axis", s.integer(0, -1));
    return s.op(
        "com.microsoft:" + operator + "Grad_13", axis, s.in(1), s.op(operator, axis, s.in(0)));
  }

  private static List<Value> concat(Spell s) {
    int parts = s.call().outputCount();
    int axis = s.axis(s.flag(0) ? s.call().integer(parts) : s.integer(0));
    long[] lengths =
        Arrays.stream(s.inputs(0, parts)).mapToLong(part -> part.shape().size(axis)).toArray();
    return s.ops("Split", With.of("axis", axis), parts, s.last(), s.list(lengths));
  }

  private static List<Value> prelu(Spell s) {
    Value slopes = Layers.slopes(s);
    return List.of(
        s.arithmetic(s.last(), s.in(0), slopes),
        s.view(sumTo(s, s.arithmetic(s.last(), s.in(0)), slopes.shape()), s.in(1).shape()));
  }

  /** One pass over rows that reads the input and the gradient. */
  private static Value normalized(Spell s, Value gradient) {
    long[] axes = s.integersFrom(0);
    return s.op(
        "MeanVarianceNormalization",
        With.of(
            "axes",
            axes.length > 0 ? axes : LongStream.range(0, gradient.shape().rank()).toArray()),
        s.in(0),
        gradient);
  }

  private static List<Value> layerNorm(Spell s) {
    List<Value> gradients =
        new ArrayList<>(
            List.of(normalized(s, s.last()), summed(s, s.arithmetic(s.last(), s.in(0)), 1)));
    if (s.count() > 3) {
      gradients.add(summed(s, s.last(), 2));
    }
    return gradients;
  }
}
