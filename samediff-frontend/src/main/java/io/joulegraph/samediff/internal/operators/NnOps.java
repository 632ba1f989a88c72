package io.joulegraph.samediff.internal.operators;

import io.joulegraph.graph.internal.Attributes;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.rule.ValueInfo;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The nn operators that are more than a formula: biases, norms, softmax and attention. */
final class NnOps {
  private NnOps() {}

  static @Nullable List<ValueInfo> translate(Decomposition d) {
    return switch (d.operator()) {
      case "biasadd" -> List.of(d.op("Add", d.in(0), perChannel(d, d.in(1), d.flag(0))));
      case "prelu" -> List.of(d.op("PRelu", d.in(0), slopes(d)));
      case "crelu" ->
          List.of(
              d.copy(
                  d.in(0),
                  d.call().shape(0, 1).with(-1, Math.multiplyExact(2, d.in(0).shape().size(-1)))));
      case "softmax" -> List.of(d.alongAxis("Softmax", d.integer(0, -1), d.in(0)));
      case "log_softmax" -> List.of(d.alongAxis("LogSoftmax", d.integer(0, -1), d.in(0)));
      case "standardize" -> List.of(standardize(d, d.in(0), d.inputOrArguments(1)));
      case "layer_norm" -> List.of(layerNorm(d));
      case "batchnorm" -> List.of(batchNorm(d));
      case "dot_product_attention" -> attention(d);
      case "dot_product_attention_bp" -> attentionGradients(d);
      case "multi_head_dot_product_attention", "multi_head_dot_product_attention_bp" ->
          multiHead(d);
      default -> null;
    };
  }

  /** A vector that broadcasts along axis 1 or along the last. */
  static ValueInfo perChannel(Decomposition d, ValueInfo vector, boolean channelsFirst) {
    long[] sizes = new long[channelsFirst ? Math.max(1, d.in(0).shape().rank() - 1) : 1];
    Arrays.fill(sizes, 1);
    sizes[0] = vector.shape().count();
    return d.view(vector, sizes);
  }

  /** The integer arguments are the axes that share a slope, as the batch always does. */
  static ValueInfo slopes(Decomposition d) {
    long[] sizes = d.call().shape(0, 1).with(0, 1).sizes();
    for (long axis : d.integersFrom(0)) {
      sizes[d.axis(axis)] = 1;
    }
    return d.view(d.in(1), sizes);
  }

  static ValueInfo standardize(Decomposition d, ValueInfo value, long[] axes) {
    long[] given =
        axes.length == 0
            ? LongStream.range(0, value.shape().rank()).toArray()
            : Arrays.stream(axes).map(d::axis).toArray();
    return d.op("MeanVarianceNormalization", Attributes.of("axes", given), value);
  }

  /** Gain and bias run along the channels, whichever axes the statistics are taken over. */
  private static ValueInfo layerNorm(Decomposition d) {
    Shape shape = d.in(0).shape();
    int[] axes = Arrays.stream(d.integersFrom(0)).mapToInt(d::axis).distinct().sorted().toArray();
    ValueInfo[] operands = d.inputs();
    for (int i = 1; i < operands.length; i++) {
      operands[i] = perChannel(d, operands[i], d.flag(0));
    }
    if (axes.length == 0 || axes[0] == shape.rank() - axes.length) {
      return d.alongAxis("LayerNormalization", axes.length == 0 ? 0 : -axes.length, operands);
    }
    operands[0] = standardize(d, operands[0], d.integersFrom(0));
    return d.arithmetic(operands);
  }

  /**
   * The inputs are x, mean and variance, then gain and offset where the first two arguments say so.
   */
  private static ValueInfo batchNorm(Decomposition d) {
    int rank = d.call().shape(0, 2).rank();
    long[] axes = d.integersFrom(2);
    int axis = axes.length == 0 ? rank - 1 : d.axis(axes[0]);
    if (axes.length > 1 || (axis != 1 && axis != rank - 1)) {
      throw d.unsupported("has statistics along other axes than the channels");
    }
    ValueInfo mean = d.in(1);
    ValueInfo gain = d.integer(0) != 0 ? d.in(3) : mean;
    ValueInfo offset = d.integer(1) != 0 ? d.last() : mean;
    Attributes layout = axis == 1 ? Attributes.NONE : Attributes.of("channels_last", 1);
    return d.op("BatchNormalization", layout, d.in(0), gain, offset, mean, d.in(2));
  }

  /** SameDiff puts time last: queries, keys and values are [batch, (heads,) features, time]. */
  private static List<ValueInfo> attention(Decomposition d) {
    ValueInfo weights =
        weights(d, LinalgOps.transposed(d, d.in(0)), d.in(1), d.inputCount() > 3 ? d.in(3) : null);
    ValueInfo result =
        LinalgOps.transposed(d, d.op("MatMul", weights, LinalgOps.transposed(d, d.in(2))));
    return d.call().outputCount() > 1
        ? List.of(result, LinalgOps.transposed(d, weights))
        : List.of(result);
  }

  private static ValueInfo weights(
      Decomposition d, ValueInfo queries, ValueInfo keys, @Nullable ValueInfo mask) {
    d.call().require(queries.shape().rank() >= 3, "queries need a batch, features and time");
    ValueInfo scores = d.op("MatMul", queries, keys);
    if (d.integer(0, 0) != 0) {
      scores =
          d.op(
              "Div", scores, d.scalar(scores.type(), Math.sqrt((double) queries.shape().size(-1))));
    }
    if (mask != null) {
      Shape shape = scores.shape();
      long[] sizes = new long[shape.rank()];
      Arrays.fill(sizes, 1);
      scores =
          d.op(
              "Add",
              scores,
              d.view(mask, Shape.of(sizes).with(0, shape.size(0)).with(-1, shape.size(-1))));
    }
    return d.alongAxis("Softmax", -1, scores);
  }

  private static List<ValueInfo> attentionGradients(Decomposition d) {
    ValueInfo queries = LinalgOps.transposed(d, d.in(0));
    ValueInfo weights = weights(d, queries, d.in(1), d.inputCount() > 4 ? d.in(4) : null);
    List<ValueInfo> gradients =
        backward(d, queries, d.in(1), LinalgOps.transposed(d, d.in(2)), weights, d.in(3));
    return IntStream.range(0, 3).mapToObj(i -> d.view(gradients.get(i), d.in(i).shape())).toList();
  }

  /**
   * The gradients of queries, keys and values. The library works the weights out again for them.
   */
  private static List<ValueInfo> backward(
      Decomposition d,
      ValueInfo queries,
      ValueInfo keys,
      ValueInfo values,
      ValueInfo weights,
      ValueInfo gradient) {
    List<ValueInfo> outer =
        LinalgOps.gradients(d, weights, values, gradient, weights.shape().size(-1));
    ValueInfo ofScores = d.alongAxis("com.microsoft:SoftmaxGrad_13", -1, outer.get(0), weights);
    List<ValueInfo> inner =
        LinalgOps.gradients(d, queries, keys, ofScores, queries.shape().size(-1));
    return List.of(inner.get(0), inner.get(1), outer.get(1));
  }

  /** Inputs 3 to 5 are projections of [heads, size, features], and 6 is [heads·size, outputs]. */
  private static List<ValueInfo> multiHead(Decomposition d) {
    boolean backward = d.node().isGradient();
    List<ValueInfo> projected = new ArrayList<>();
    for (int i = 0; i < 3; i++) {
      Shape input = d.call().shape(i, 3, 3);
      Shape projection = d.call().shape(i + 3, 3, 3);
      ValueInfo all = d.op("MatMul", LinalgOps.transposed(d, d.in(i)), projectionMatrix(d, i));
      long time = input.size(2);
      long size = projection.size(1);
      // Keys are [size, time], ready to be multiplied by the queries.
      Shape head = i == 1 ? Shape.of(size, time) : Shape.of(time, size);
      projected.add(d.view(all, Shape.of(input.size(0), projection.size(0)).followedBy(head)));
    }
    ValueInfo weights =
        weights(
            d,
            projected.get(0),
            projected.get(1),
            d.inputCount() > (backward ? 8 : 7) ? d.last() : null);
    ValueInfo mixed = d.op("MatMul", weights, projected.get(2));
    long width = d.call().shape(6, 2, 2).size(0);
    ValueInfo joined = d.view(mixed, mixed.shape().size(0), mixed.shape().size(2), width);
    if (!backward) {
      ValueInfo result = LinalgOps.transposed(d, d.op("MatMul", joined, d.in(6)));
      return d.call().outputCount() > 1
          ? List.of(result, LinalgOps.transposed(d, weights))
          : List.of(result);
    }
    List<ValueInfo> outer = LinalgOps.gradients(d, joined, d.in(6), d.in(7), width);
    List<ValueInfo> inner =
        backward(d, projected.get(0), projected.get(1), projected.get(2), weights, outer.get(0));
    List<ValueInfo> ofInputs = new ArrayList<>();
    List<ValueInfo> ofProjections = new ArrayList<>();
    for (int i = 0; i < 3; i++) {
      Shape projection = d.in(i + 3).shape();
      List<ValueInfo> pair =
          LinalgOps.gradients(d, d.in(i), projectionMatrix(d, i), inner.get(i), projection.size(2));
      ofInputs.add(pair.get(0));
      ofProjections.add(d.view(pair.get(1), projection));
    }
    return Stream.of(ofInputs, ofProjections, List.of(outer.get(1))).flatMap(List::stream).toList();
  }

  private static ValueInfo projectionMatrix(Decomposition d, int input) {
    Shape projection = d.in(input + 3).shape();
    return d.view(d.in(input + 3), projection.size(2), projection.count(0, 2));
  }
}
