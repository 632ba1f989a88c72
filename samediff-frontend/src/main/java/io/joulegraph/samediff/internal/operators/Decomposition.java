package io.joulegraph.samediff.internal.operators;

import io.joulegraph.graph.internal.Attribute;
import io.joulegraph.graph.internal.Attributes;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.StoredTensor;
import io.joulegraph.graph.internal.TensorData;
import io.joulegraph.graph.internal.rule.DecompositionRule;
import io.joulegraph.graph.internal.rule.OpCall;
import io.joulegraph.graph.internal.rule.UnknownShapeException;
import io.joulegraph.graph.internal.rule.ValueInfo;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The decomposition of one SameDiff node in progress: its arguments, and methods that add parts.
 *
 * <p>Parts are priced, never executed. So a change of layout that a kernel makes as it reads is a
 * {@link #view}, and a formula that ONNX lacks is a {@link #surrogate}: an operator of the same
 * kind over the same bytes. Surrogates are given no contents, so they never fold to a wrong number.
 */
record Decomposition(
    SameDiffNode node, OpCall call, DecompositionRule.Parts parts, boolean varies) {
  String operator() {
    return node.operator();
  }

  ValueInfo in(int index) {
    return call.input(index);
  }

  ValueInfo last() {
    return in(Math.max(0, inputCount() - 1));
  }

  int inputCount() {
    return call.inputs().size();
  }

  /** The inputs from {@code from} up to, but without, {@code to}. */
  ValueInfo[] inputs(int from, int to) {
    return IntStream.range(from, to).mapToObj(this::in).toArray(ValueInfo[]::new);
  }

  ValueInfo[] inputs() {
    return inputs(0, Math.max(1, inputCount()));
  }

  long integer(int index) {
    if (index >= node.integers().size()) {
      throw unsupported("has too few integer arguments");
    }
    return node.integers().get(index);
  }

  long integer(int index, long fallback) {
    return index < node.integers().size() ? integer(index) : fallback;
  }

  long[] integers(int from, int count) {
    return IntStream.range(from, from + count).mapToLong(this::integer).toArray();
  }

  long[] integersFrom(int from) {
    return integers(from, node.integers().size() - from);
  }

  /** A list that is given either as an input or as the integer arguments. */
  long[] inputOrArguments(int input) {
    return call.has(input) ? call.integers(input) : integersFrom(0);
  }

  boolean flag(int index) {
    return index < node.flags().size() && node.flags().get(index);
  }

  double real(int index, double fallback) {
    return index < node.reals().size() ? node.reals().get(index) : fallback;
  }

  /** An axis of the first input, counted from the front. */
  int axis(long axis) {
    return call.axis(axis, call.shape(0).rank());
  }

  DataType outputType() {
    if (node.outputTypes().isEmpty() || node.outputTypes().get(0) == DataType.UNDEFINED) {
      throw unsupported("has no element type");
    }
    return node.outputTypes().get(0);
  }

  UnknownShapeException unsupported(String predicate) {
    return call.unknown(predicate);
  }

  ValueInfo op(String operator, @Nullable ValueInfo... inputs) {
    return op(operator, Attributes.NONE, inputs);
  }

  ValueInfo op(String operator, Attributes attributes, @Nullable ValueInfo... inputs) {
    return ops(operator, attributes, 1, inputs).get(0);
  }

  /** An operator of another domain is written {@code domain:Name}. */
  List<ValueInfo> ops(
      String operator, Attributes attributes, int outputs, @Nullable ValueInfo... inputs) {
    int colon = operator.indexOf(':');
    String domain = operator.substring(0, Math.max(0, colon));
    String name = operator.substring(colon + 1);
    return parts.add(domain, name, attributes, Arrays.asList(inputs), outputs, varies);
  }

  ValueInfo surrogate(String operator, ValueInfo... inputs) {
    return op(
        operator, Arrays.stream(inputs).map(ValueInfo::withoutContents).toArray(ValueInfo[]::new));
  }

  /** An elementwise kernel with an instruction or two for each element. */
  ValueInfo arithmetic(ValueInfo... inputs) {
    return surrogate(inputs.length == 1 ? "HardSigmoid" : "Mean", inputs);
  }

  /** An elementwise kernel with a special function for each element. */
  ValueInfo transcendental(ValueInfo... inputs) {
    return surrogate(inputs.length == 1 ? "Softplus" : "SwiGLU", inputs);
  }

  /** The same values under another shape, at no cost. */
  ValueInfo view(ValueInfo value, long... sizes) {
    return Arrays.equals(value.shape().sizes(), sizes)
        ? value
        : op("Reshape", Attributes.of("allowzero", 1), value, list(sizes));
  }

  ValueInfo view(ValueInfo value, Shape shape) {
    return view(value, shape.sizes());
  }

  /** A view with the axes in that order. */
  ValueInfo permutedView(ValueInfo value, int... order) {
    Shape shape = value.shape();
    call.requireEqual(shape.rank(), order.length, "the numbers of axes given and needed");
    return view(value.withoutContents(), Arrays.stream(order).mapToLong(shape::size).toArray());
  }

  /** One kernel that reads all of a tensor and writes one of that shape. */
  ValueInfo copy(ValueInfo value, Shape shape) {
    if (value.shape().rank() == shape.rank() && shape.rank() > 0) {
      return op("CenterCropPad", value, list(shape.sizes()));
    }
    return view(
        op("CenterCropPad", view(value, value.shape().count()), list(shape.count())), shape);
  }

  /** An operator whose only attribute is its axis. */
  ValueInfo alongAxis(String operator, long axis, ValueInfo... inputs) {
    return op(operator, Attributes.of("axis", axis), inputs);
  }

  /** ONNX's indices have 64 bits, and these of SameDiff 32. */
  ValueInfo asInt32(ValueInfo indices) {
    return op("BitCast", Attributes.of("to", DataType.INT32.ordinal()), indices);
  }

  /** No axes means all of them. */
  ValueInfo reduce(String operator, ValueInfo value, boolean keepsAxes, long... axes) {
    return op(operator, Attributes.of("axes", axes).and("keepdims", keepsAxes ? 1 : 0), value);
  }

  ValueInfo list(long... values) {
    return parts.constant(
        new StoredTensor(DataType.INT64, Shape.of(values.length), TensorData.ofIntegers(values)));
  }

  ValueInfo scalar(DataType type, double value) {
    return parts.constant(oneValue(type, Shape.SCALAR, value));
  }

  /** A constant of that shape, all of one value. */
  ValueInfo filled(DataType type, double value, long... sizes) {
    Attribute filler = new Attribute.OfTensor(oneValue(type, Shape.of(1), value));
    return op("ConstantOfShape", Attributes.NONE.and("value", filler), list(sizes));
  }

  private static StoredTensor oneValue(DataType type, Shape shape, double value) {
    TensorData data =
        type.isFloating() ? TensorData.ofReals(value) : TensorData.ofIntegers((long) value);
    return new StoredTensor(type, shape, data);
  }
}
