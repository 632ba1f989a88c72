package io.joulegraph.samediff.internal.operators;

import io.joulegraph.graph.internal.Attribute;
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
 * The arguments of one invocation, and the means to spell it.
 *
 * <p>Parts are priced, never executed. So a change of layout that a kernel makes as it reads is a
 * {@link #view}, and a formula that ONNX lacks is a stand-in of the same kind over the same bytes.
 * Stand-ins are given no contents, so they never fold to a wrong number.
 */
record Decomposition(
    SameDiffNode invocation, OpCall call, DecompositionRule.Parts parts, boolean varies) {
  String operator() {
    return invocation.operator();
  }

  ValueInfo in(int index) {
    return call.input(index);
  }

  ValueInfo last() {
    return in(Math.max(0, count() - 1));
  }

  int count() {
    return call.inputs().size();
  }

  /** The inputs from one place up to, but without, another. */
  ValueInfo[] inputs(int from, int to) {
    return IntStream.range(from, to).mapToObj(this::in).toArray(ValueInfo[]::new);
  }

  ValueInfo[] inputs() {
    return inputs(0, Math.max(1, count()));
  }

  long integer(int index) {
    if (index >= invocation.integers().size()) {
      throw unsupported("has too few integer arguments");
    }
    return invocation.integers().get(index);
  }

  long integer(int index, long fallback) {
    return index < invocation.integers().size() ? integer(index) : fallback;
  }

  long[] integers(int from, int count) {
    return IntStream.range(from, from + count).mapToLong(this::integer).toArray();
  }

  long[] integersFrom(int from) {
    return integers(from, invocation.integers().size() - from);
  }

  /** A list that is given either as an input or as the integer arguments. */
  long[] listed(int input) {
    return call.has(input) ? call.integers(input) : integersFrom(0);
  }

  boolean flag(int index) {
    return index < invocation.flags().size() && invocation.flags().get(index);
  }

  double real(int index, double fallback) {
    return index < invocation.reals().size() ? invocation.reals().get(index) : fallback;
  }

  /** An axis of the first input, counted from the front. */
  int axis(long axis) {
    return call.axis(axis, call.shape(0).rank());
  }

  DataType outputType() {
    if (invocation.outputTypes().isEmpty()
        || invocation.outputTypes().get(0) == DataType.UNDEFINED) {
      throw unsupported("has no element type");
    }
    return invocation.outputTypes().get(0);
  }

  UnknownShapeException unsupported(String predicate) {
    return call.undecided(predicate);
  }

  ValueInfo op(String operator, @Nullable ValueInfo... inputs) {
    return op(operator, With.NOTHING, inputs);
  }

  ValueInfo op(String operator, With with, @Nullable ValueInfo... inputs) {
    return ops(operator, with, 1, inputs).get(0);
  }

  /** An operator of another domain is written {@code domain:Name}. */
  List<ValueInfo> ops(String operator, With with, int outputs, @Nullable ValueInfo... inputs) {
    int colon = operator.indexOf(':');
    return parts.add(
        operator.substring(0, Math.max(0, colon)),
        operator.substring(colon + 1),
        with.attributes(),
        Arrays.asList(inputs),
        outputs,
        varies);
  }

  ValueInfo standIn(String operator, ValueInfo... inputs) {
    return op(
        operator, Arrays.stream(inputs).map(ValueInfo::withoutContents).toArray(ValueInfo[]::new));
  }

  /** One kernel with an instruction or two for each value. */
  ValueInfo arithmetic(ValueInfo... inputs) {
    return standIn(inputs.length == 1 ? "HardSigmoid" : "Mean", inputs);
  }

  /** One kernel with a special function for each value. */
  ValueInfo transcendental(ValueInfo... inputs) {
    return standIn(inputs.length == 1 ? "Softplus" : "SwiGLU", inputs);
  }

  /** The same values under another shape, at no cost. */
  ValueInfo view(ValueInfo value, long... sizes) {
    return Arrays.equals(value.shape().sizes(), sizes)
        ? value
        : op("Reshape", With.of("allowzero", 1), value, list(sizes));
  }

  ValueInfo view(ValueInfo value, Shape shape) {
    return view(value, shape.sizes());
  }

  /** A view with the axes in that order. */
  ValueInfo relabel(ValueInfo value, int... order) {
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

  /** ONNX's indices have 64 bits, and these of SameDiff 32. */
  ValueInfo narrowed(ValueInfo indices) {
    return op("BitCast", With.of("to", DataType.INT32.ordinal()), indices);
  }

  /** No axes means all of them. */
  ValueInfo reduce(String operator, ValueInfo value, boolean keepsAxes, long... axes) {
    return op(operator, With.of("axes", axes).and("keepdims", keepsAxes ? 1 : 0), value);
  }

  ValueInfo list(long... values) {
    return parts.constant(
        new StoredTensor(DataType.INT64, Shape.of(values.length), TensorData.ofIntegers(values)));
  }

  ValueInfo scalar(DataType type, double value) {
    return parts.constant(
        new StoredTensor(
            type,
            Shape.SCALAR,
            type.isFloating() ? TensorData.ofReals(value) : TensorData.ofIntegers((long) value)));
  }

  /** A constant of that shape, all of one value. */
  ValueInfo filled(DataType type, double value, long... sizes) {
    TensorData one =
        type.isFloating() ? TensorData.ofReals(value) : TensorData.ofIntegers((long) value);
    return op(
        "ConstantOfShape",
        With.NOTHING.and("value", new Attribute.OfTensor(new StoredTensor(type, Shape.of(1), one))),
        list(sizes));
  }
}
