package io.joulegraph.samediff.internal.operators;

import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.rule.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The nn operators that are more than a formula: biases, norms, softmax and attention. */
final class Layers {
  private Layers() {}

  static @Nullable List<Value> translate(Spell s) {
    return switch (s.operator()) {
      case "biasadd" -> List.of(s.op("Add", s.in(0), perChannel(s, s.in(1), s.flag(0))));
      case "prelu" -> List.of(s.op("PRelu", s.in(0), slopes(s)));
      case "crelu" ->
          List.of(
              s.copy(
                  s.in(0),
                  s.call().shape(0, 1).with(-1, Math.multiplyExact(2, s.in(0).shape().size(-1)))));
      case "softmax" -> List.of(s.op("Softmax", With.of("axis", s.integer(0, -1)), s.in(0)));
      case "log_softmax" -> List.of(s.op("LogSoftmax", With.of("axis", s.integer(0, -1)), s.in(0)));
      case "standardize" -> List.of(standardize(s, s.in(0), s.listed(1)));
      case "layer_norm" -> List.of(layerNorm(s));
      case "batchnorm" -> List.of(batchNorm(s));
      case "dot_product_attention" -> attention(s);
      case "dot_product_attention_bp" -> attentionGradients(s);
      case "multi_head_dot_product_attention", "multi_head_dot_product_attention_bp" ->
          multiHead(s);
      default -> null;
    };
  }

  /** A vector that broadcasts along axis 1 or along the last. */
  static Value perChannel(Spell s, Value vector, boolean channelsFirst) {
    long[] sizes = new long[channelsFirst ? Math.max(1, s.in(0).shape().rank() - 1) : 1];
    Arrays.fill(sizes, 1);
    sizes[0] = vector.shape().count();
    return s.view(vector, sizes);
  }

  /** The integer arguments are the axes that share a slope, as the batch always does. */
  static Value slopes(Spell s) {
    long[] sizes = s.call().shape(0, 1).with(0, 1).sizes();
    for (long axis : s.integersFrom(0)) {
      sizes[s.axis(axis)] = 1;
    }
    return s.view(s.in(1), sizes);
  }

  static Value standardize(Spell s, Value value, long[] axes) {
    long[] given =
        axes.length == 0
            ? LongStream.range(0, value.shape().rank()).toArray()
            : Arrays.stream(axes).map(s::axis).toArray();
    return s.op("MeanVarianceNormalization", With.of("axes", given), value);
  }

  /** Gain and bias run along the channels, whichever axes the statistics are taken over. */
  private static Value layerNorm(Spell s) {
    Shape shape = s.in(0).shape();
    int[] axes = Arrays.stream(s.integersFrom(0)).mapToInt(s::axis).distinct().sorted().toArray();
    Value[] operands = s.inputs();
    for (int i = 1; i < operands.length; i++) {
      operands[i] = perChannel(s, operands[i], s.flag(0));
    }
    if (axes.length == 0 || axes[0] == shape.rank() - axes.length) {
      return s.op(
          "LayerNormalization", With.of("axis", axes.length == 0 ? 0 : -axes.length), operands);
    }
    operands[0] = standardize(s, operands[0], s.integersFrom(0));
    return s.arithmetic(operands);
  }

  /**
   * The inputs are x, mean and variance, then gain and offset where the first two arguments say so.
   */
  private static Value batchNorm(Spell s) {
    int rank = s.call().shape(0, 2).rank();
    long[] axes = s.integersFrom(2);
    int axis = axes.length == 0 ? rank - 1 : s.axis(axes[0]);
    if (axes.length > 1 || (axis != 1 && axis != rank - 1)) {
      throw s.unsupported("has statistics along other axes than the channels");
    }
    Value mean = s.in(1);
    Value gain = s.integer(0) != 0 ? s.in(3) : mean;
    Value offset = s.integer(1) != 0 ? s.last() : mean;
    return s.op(
        "BatchNormalization",
        axis == 1 ? With.NOTHING : With.of("channels_last", 1),
        s.in(0),
        gain,
        offset,
        mean,
        s.in(2));
  }

  /** SameDiff puts time last: queries, keys and values are [batch, (heads,) features, time]. */
  private static List<Value> attention(Spell s) {
    Value weights =
        weights(s, Products.flipped(s, s.in(0)), s.in(1), s.count() > 3 ? s.in(3) : null);
    Value result = Products.flipped(s, s.op("MatMul", weights, Products.flipped(s, s.in(2))));
    return s.call().outputCount() > 1
        ? List.of(result, Products.flipped(s, weights))
        : List.of(result);
  }

  private static Value weights(Spell s, Value queries, Value keys, @Nullable Value mask) {
    s.call().require(queries.shape().rank() >= 3, "queries need a batch, features and time");
    Value scores = s.op("MatMul", queries, keys);
    if (s.integer(0, 0) != 0) {
      scores =
          s.op(
              "Div", scores, s.scalar(scores.type(), Math.sqrt((double) queries.shape().size(-1))));
    }
    if (mask != null) {
      Shape shape = scores.shape();
      long[] sizes = new long[shape.rank()];
      Arrays.fill(sizes, 1);
      scores =
          s.op(
              "Add",
              scores,
              s.view(mask, Shape.of(sizes).with(0, shape.size(0)).with(-1, shape.size(-1))));
    }
    return s.op("Softmax", With.of("axis", -1), scores);
  }

  private static List<Value> attentionGradients(Spell s) {
    Value queries = Products.flipped(s, s.in(0));
    Value weights = weights(s, queries, s.in(1), s.count() > 4 ? s.in(4) : null);
    List<Value> gradients =
        backward(s, queries, s.in(1), Products.flipped(s, s.in(2)), weights, s.in(3));
    return IntStream.range(0, 3).mapToObj(i -> s.view(gradients.get(i), s.in(i).shape())).toList();
  }

  /**
   * The gradients of queries, keys and values. The library works the weights out again for them.
   */
  private static List<Value> backward(
      Spell s, Value queries, Value keys, Value values, Value weights, Value gradient) {
    List<Value> outer = Products.gradients(s, weights, values, gradient, weights.shape().size(-1));
    Value ofScores =
        s.op("com.microsoft:SoftmaxGrad_13", With.of("axis", -1), outer.get(0), weights);
    List<Value> inner = Products.gradients(s, queries, keys, ofScores, queries.shape().size(-1));
    return List.of(inner.get(0), inner.get(1), outer.get(1));
  }

  /** Inputs 3 to 5 are projections of [heads, size, features], and 6 is [heads·size, outputs]. */
  private static List<Value> multiHead(Spell s) {
    boolean backward = s.invocation().isGradient();
    List<Value> projected = new ArrayList<>();
    for (int i = 0; i < 3; i++) {
      Shape input = s.call().shape(i, 3, 3);
      Shape projection = s.call().shape(i + 3, 3, 3);
      Value all =
          s.op(
              "MatMul",
              Products.flipped(s, s.in(i)),
              s.view(s.in(i + 3), projection.size(2), projection.count(0, 2)));
      Shape heads = Shape.of(input.size(0), projection.size(0));
      projected.add(
          s.view(
              all,
              heads.followedBy(
                  i == 1
                      ? Shape.of(projection.size(1), input.size(2))
                      : Shape.of(input.size(2), projection.size(1)))));
    }
    Value weights =
        weights(
            s,
            projected.get(0),
            projected.get(1),
            s.count() > (backward ? 8 : 7) ? s.last() : null);
    Value mixed = s.op("MatMul", weights, projected.get(2));
    long width = s.call().shape(6, 2, 2).size(0);
    Value joined = s.view(mixed, mixed.shape().size(0), mixed.shape().size(2), width);
    if (!backward) {
      Value result = Products.flipped(s, s.op("MatMul", joined, s.in(6)));
      return s.call().outputCount() > 1
          ? List.of(result, Products.flipped(s, weights))
          : List.of(result);
    }
    List<Value> outer = Products.gradients(s, joined, s.in(6), s.in(7), width);
    List<Value> inner =
        backward(s, projected.get(0), projected.get(1), projected.get(2), weights, outer.get(0));
    List<Value> ofInputs = new ArrayList<>();
    List<Value> ofProjections = new ArrayList<>();
    for (int i = 0; i < 3; i++) {
      Shape projection = s.in(i + 3).shape();
      List<Value> pair =
          Products.gradients(
              s,
              s.in(i),
              s.view(s.in(i + 3), projection.size(2), projection.count(0, 2)),
              inner.get(i),
              projection.size(2));
      ofInputs.add(pair.get(0));
      ofProjections.add(s.view(pair.get(1), projection));
    }
    return Stream.of(ofInputs, ofProjections, List.of(outer.get(1))).flatMap(List::stream).toList();
  }
}
