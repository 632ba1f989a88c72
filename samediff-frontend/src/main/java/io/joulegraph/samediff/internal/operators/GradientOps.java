package io.joulegraph.samediff.internal.operators;

import io.joulegraph.graph.internal.Attributes;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.rule.ValueInfo;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * The {@code _bp} operators that involve no matrix product. Each takes the inputs of its forward
 * operator and the gradient of its result, and returns a gradient shaped like each input.
 */
final class GradientOps {
  private GradientOps() {}

  static @Nullable List<ValueInfo> translate(Decomposition d) {
    return switch (d.operator()) {
      case "add_bp", "biasadd_bp" ->
          List.of(unbroadcast(d, d.last(), 0), unbroadcast(d, d.last(), 1));
      case "subtract_bp" ->
          List.of(unbroadcast(d, d.last(), 0), d.op("Neg", unbroadcast(d, d.last(), 1)));
      case "reversesubtract_bp" ->
          List.of(d.op("Neg", unbroadcast(d, d.last(), 0)), unbroadcast(d, d.last(), 1));
      case "multiply_bp" ->
          List.of(
              unbroadcast(d, d.op("Mul", d.last(), d.in(1)), 0),
              unbroadcast(d, d.op("Mul", d.last(), d.in(0)), 1));
      case "divide_bp" ->
          List.of(
              unbroadcast(d, d.op("Div", d.last(), d.in(1)), 0),
              unbroadcast(d, d.arithmetic(d.inputs()), 1));
      case "reversedivide_bp" ->
          List.of(
              unbroadcast(d, d.arithmetic(d.inputs()), 0),
              unbroadcast(d, d.op("Div", d.last(), d.in(0)), 1));
      case "squaredsubtract_bp", "maximum_bp", "floormod_bp", "mergemax_bp" ->
          each(d, i -> unbroadcast(d, d.arithmetic(d.inputs()), i));
      case "Pow_bp" -> each(d, i -> unbroadcast(d, d.transcendental(d.inputs()), i));
      case "mod_bp", "floordiv_bp" ->
          each(d, i -> d.filled(d.in(i).type(), 0, d.in(i).shape().sizes()));
      case "mergeadd_bp" -> each(d, i -> d.last());
      case "mergeavg_bp" -> each(d, i -> d.arithmetic(d.last()));
      case "concat_bp" -> concat(d);
      case "prelu_bp" -> prelu(d);
      case "layer_norm_bp" -> layerNorm(d);
      case "reduce_dot_bp" ->
          List.of(
              d.arithmetic(d.in(1), withReducedAxes(d, d.in(2), d.inputOrArguments(3))),
              d.arithmetic(d.in(0), withReducedAxes(d, d.in(2), d.inputOrArguments(3))));
      case "unsorted_segment_sum_bp", "unsorted_segment_mean_bp", "unsorted_segment_sqrt_n_bp" ->
          List.of(d.op("Gather", d.in(2), d.in(1)), d.in(1));
      case "unsorted_segment_max_bp", "unsorted_segment_min_bp", "unsorted_segment_prod_bp" ->
          List.of(
              d.arithmetic(
                  d.in(0),
                  d.op("Gather", d.in(2), d.in(1)),
                  d.op("Gather", LayoutOps.scatter(d, d.in(2), d.in(1), d.in(0)), d.in(1))),
              d.in(1));
      default -> {
        ValueInfo result = single(d);
        yield result == null ? null : List.of(result);
      }
    };
  }

  private static @Nullable ValueInfo single(Decomposition d) {
    return switch (d.operator()) {
      case "relu_bp",
          "thresholdedrelu_bp",
          "relu6_bp",
          "lrelu_bp",
          "hardtanh_bp",
          "hardsigmoid_bp",
          "cube_bp" ->
          d.op("com.microsoft:ReluGrad", d.in(1), d.in(0));
      // These are given the forward input, not its result, so they evaluate the function again.
      case "tanh_bp",
          "sigmoid_bp",
          "elu_bp",
          "selu_bp",
          "softplus_bp",
          "softsign_bp",
          "rationaltanh_bp",
          "rectifiedtanh_bp" ->
          d.transcendental(d.in(1), d.in(0));
      case "softmax_bp" -> softmax(d, "Softmax");
      case "log_softmax_bp" -> softmax(d, "LogSoftmax");
      case "standardize_bp" -> normalized(d, d.last());
      case "lrn_bp" ->
          d.transcendental(
              d.op("LRN", Attributes.of("size", Math.multiplyExact(2, d.integer(0)) + 1), d.in(0)),
              d.in(0),
              d.in(1));
      case "reduce_sum_bp", "reduce_mean_bp" ->
          d.op(
              "Expand",
              withReducedAxes(d, d.in(1), d.inputOrArguments(2)),
              d.list(d.in(0).shape().sizes()));
      case "reduce_norm1_bp", "reduce_sqnorm_bp" ->
          d.arithmetic(d.in(0), withReducedAxes(d, d.in(1), d.inputOrArguments(2)));
      // These need the forward result, and work it out again.
      case "reduce_max_bp",
          "reduce_min_bp",
          "reduce_prod_bp",
          "reduce_norm2_bp",
          "reduce_norm_max_bp",
          "reduce_variance_bp",
          "reduce_stdev_bp" ->
          d.arithmetic(
              d.in(0),
              withReducedAxes(d, d.in(1), d.inputOrArguments(2)),
              d.reduce(
                  "ReduceL2", d.in(0), true, ReductionOps.normalizeAxes(d.inputOrArguments(2))));
      case "clipbynorm_bp" ->
          d.arithmetic(
              d.in(0),
              d.in(1),
              d.reduce("ReduceL2", d.in(0), true, ReductionOps.normalizeAxes(d.integersFrom(0))));
      case "cumsum_bp" ->
          ReductionOps.scan(
              d, d.last(), d.inputCount() > 2 ? d.call().integers(1) : lastOf(d.integersFrom(2)));
      case "cumprod_bp" -> cumProdGradient(d);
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
          d.copy(d.last(), d.in(0).shape());
      default -> null;
    };
  }

  private static List<ValueInfo> each(Decomposition d, IntFunction<ValueInfo> gradient) {
    return IntStream.range(0, d.inputCount() - 1).mapToObj(gradient).toList();
  }

  /** The running products again, a running sum of them times the gradient, and a division. */
  private static ValueInfo cumProdGradient(Decomposition d) {
    long[] axes = d.inputCount() > 2 ? d.call().integers(1) : d.integersFrom(2);
    return d.surrogate(
        "Div",
        ReductionOps.scan(
            d, d.surrogate("Mul", ReductionOps.scan(d, d.in(0), axes), d.last()), axes),
        d.in(0));
  }

  private static long[] lastOf(long[] axes) {
    return Arrays.copyOfRange(axes, Math.max(0, axes.length - 1), axes.length);
  }

  /** Undoes the broadcast of an input. */
  private static ValueInfo unbroadcast(Decomposition d, ValueInfo gradient, int input) {
    boolean channelsFirst =
        input > 0
            && d.flag(0)
            && (d.operator().equals("biasadd_bp") || d.operator().equals("layer_norm_bp"));
    Shape shape = d.in(input).shape();
    long count = shape.count();
    LongStream alongChannels =
        LongStream.range(1, gradient.shape().rank()).map(axis -> axis == 1 ? count : 1);
    Shape aligned = channelsFirst ? Shape.of(alongChannels.toArray()) : shape;
    return d.view(sumTo(d, gradient, aligned), shape);
  }

  private static ValueInfo sumTo(Decomposition d, ValueInfo gradient, Shape shape) {
    Shape wide = gradient.shape();
    int extra = wide.rank() - shape.rank();
    long[] axes =
        IntStream.range(0, wide.rank())
            .filter(axis -> wide.size(axis) != (axis < extra ? 1 : shape.size(axis - extra)))
            .asLongStream()
            .toArray();
    return axes.length == 0 ? gradient : d.reduce("ReduceSum", gradient, true, axes);
  }

  /** The gradient of a reduction, with the reduced axes back in place. */
  private static ValueInfo withReducedAxes(Decomposition d, ValueInfo gradient, long[] axes) {
    long[] sizes = d.in(0).shape().sizes();
    if (gradient.shape().count() == 1) {
      Arrays.fill(sizes, 1);
    }
    for (long axis : ReductionOps.normalizeAxes(axes)) {
      sizes[d.axis(axis)] = 1;
    }
    return d.view(gradient, sizes);
  }

  private static ValueInfo softmax(Decomposition d, String operator) {
    Attributes axis = Attributes.of("axis", d.integer(0, -1));
    return d.op(
        "com.microsoft:" + operator + "Grad_13", axis, d.in(1), d.op(operator, axis, d.in(0)));
  }

  private static List<ValueInfo> concat(Decomposition d) {
    int parts = d.call().outputCount();
    int axis = d.axis(d.flag(0) ? d.call().integer(parts) : d.integer(0));
    long[] lengths =
        Arrays.stream(d.inputs(0, parts)).mapToLong(part -> part.shape().size(axis)).toArray();
    return d.ops("Split", Attributes.of("axis", axis), parts, d.last(), d.list(lengths));
  }

  private static List<ValueInfo> prelu(Decomposition d) {
    ValueInfo slopes = NnOps.slopes(d);
    return List.of(
        d.arithmetic(d.last(), d.in(0), slopes),
        d.view(sumTo(d, d.arithmetic(d.last(), d.in(0)), slopes.shape()), d.in(1).shape()));
  }

  /** One pass over rows that reads the input and the gradient. */
  private static ValueInfo normalized(Decomposition d, ValueInfo gradient) {
    long[] axes = d.integersFrom(0);
    long[] given = axes.length > 0 ? axes : LongStream.range(0, gradient.shape().rank()).toArray();
    return d.op("MeanVarianceNormalization", Attributes.of("axes", given), d.in(0), gradient);
  }

  private static List<ValueInfo> layerNorm(Decomposition d) {
    List<ValueInfo> gradients =
        new ArrayList<>(
            List.of(normalized(d, d.last()), unbroadcast(d, d.arithmetic(d.last(), d.in(0)), 1)));
    if (d.inputCount() > 3) {
      gradients.add(unbroadcast(d, d.last(), 2));
    }
    return gradients;
  }
}
