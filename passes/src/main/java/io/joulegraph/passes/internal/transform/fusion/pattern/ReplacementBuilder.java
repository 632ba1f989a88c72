package io.joulegraph.passes.internal.transform.fusion.pattern;

import io.joulegraph.graph.internal.Attribute;
import io.joulegraph.graph.internal.Attributes;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Node;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.StoredTensor;
import io.joulegraph.graph.internal.TensorData;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Builds a {@link Replacement}. Methods return the name of the value that they make. */
public final class ReplacementBuilder {
  private final List<Node> nodes = new ArrayList<>();
  private int opset;
  private boolean reliesOnSizes;
  private @Nullable String refusal;

  ReplacementBuilder() {}

  /** The last node that was added writes the outputs of the fused step. */
  Replacement build(Step fused) {
    Node last = nodes.remove(nodes.size() - 1);
    nodes.add(
        last.withOperands(last.inputs(), fused.outputs().stream().map(Tensor::name).toList()));
    return new Replacement(
        refusal == null ? List.copyOf(nodes) : List.of(), opset, reliesOnSizes, refusal);
  }

  void needsOpset(int version) {
    opset = Math.max(opset, version);
  }

  void reliesOnSizes() {
    reliesOnSizes = true;
  }

  void require(boolean holds, String otherwise) {
    if (!holds && refusal == null) {
      refusal = otherwise;
    }
  }

  /** The newer operators keep their attributes, and ONNX Runtime its sums, in fp32. */
  void requireFp32OrHalf(Tensor tensor) {
    int bits = tensor.type().bits();
    require(
        bits == 16 || bits == 32,
        "the operator is not precise enough for, or does not take, its type");
  }

  String prepare(String operator, String... inputs) {
    return prepare(operator, Map.of(), inputs);
  }

  String prepare(String operator, Map<String, Attribute> attributes, String... inputs) {
    return add(Replacement.PREPARATION, operator, attributes, inputs);
  }

  /** Adds a node of the fused kernel, where {@code prepare} adds one that readies its inputs. */
  String run(String operator, Map<String, Attribute> attributes, String... inputs) {
    return add(Replacement.KERNEL, operator, attributes, inputs);
  }

  String integers(long... values) {
    needsOpset(9);
    return constant(DataType.INT64, Shape.of(values.length), TensorData.ofIntegers(values));
  }

  String scalar(double value, DataType type) {
    return cast(
        constant(DataType.FLOAT, Shape.SCALAR, TensorData.ofReals(value)), DataType.FLOAT, type);
  }

  String cast(String value, DataType from, DataType to) {
    return from == to ? value : prepare("Cast", Map.of("to", integer(to.ordinal())), value);
  }

  /** Flattens a tensor with only one axis longer than 1. */
  String vector(Tensor tensor) {
    return Tensors.shape(tensor).rank() == 1
        ? tensor.name()
        : prepare("Reshape", tensor.name(), integers(-1));
  }

  /** The sizes, at run time, of the axes from {@code from} up to, but without, {@code to}. */
  String sizes(String value, int from, int to) {
    needsOpset(15);
    return prepare("Shape", Map.of("start", integer(from), "end", integer(to)), value);
  }

  String concat(int axis, String... values) {
    return prepare("Concat", Map.of("axis", integer(axis)), values);
  }

  static Attribute integer(long value) {
    return new Attribute.Integers(List.of(value));
  }

  static Attribute real(double value) {
    return new Attribute.Reals(List.of(value));
  }

  private String constant(DataType type, Shape shape, TensorData values) {
    return prepare(
        "Constant", Map.of("value", new Attribute.OfTensor(new StoredTensor(type, shape, values))));
  }

  private String add(
      int role, String operator, Map<String, Attribute> attributes, String... inputs) {
    String output = Replacement.TEMPORARY + nodes.size();
    List<String> outputs = List.of(output);
    Attributes all = new Attributes(attributes);
    nodes.add(new Node(role, "", "", operator, List.of(inputs), outputs, all, List.of()));
    return output;
  }
}
