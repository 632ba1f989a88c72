package io.joulegraph.onnx.internal.write;

import io.joulegraph.graph.internal.Attribute;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.Node;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.StoredTensor;
import io.joulegraph.graph.internal.TensorData;
import io.joulegraph.onnx.internal.read.TensorReader;
import io.joulegraph.onnx.internal.wire.ExternalDataFolder;
import io.joulegraph.onnx.internal.wire.ProtoReader;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.DoubleBinaryOperator;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Constant-folds the arithmetic that an edit applies to fp32 weights, if their data is available.
 * Otherwise the nodes stay, and a runtime folds them as it loads the model.
 */
final class WeightFolding {
  /** The results wait in memory until the file is written. */
  private static final long MAX_BYTES = 1 << 28;

  private static final int MAX_DEPTH = 12;

  private final Graph graph;
  private final TensorReader tensors;
  private final Map<String, ProtoReader> stored;
  private final Map<String, Node> producers = new HashMap<>();
  private final Set<String> overridable;
  private long bytes;

  private record Array(Shape shape, ByteBuffer values) {
    static Array of(Shape shape, IntToDoubleFunction value) {
      ByteBuffer values =
          ByteBuffer.allocate((int) shape.count() * Float.BYTES).order(ByteOrder.LITTLE_ENDIAN);
      for (int i = 0; values.hasRemaining(); i++) {
        values.putFloat((float) value.applyAsDouble(i));
      }
      return new Array(shape, values);
    }

    double at(long index) {
      return values.getFloat((int) index * Float.BYTES);
    }
  }

  /** {@code stored} has a cursor on each dense initializer of the main graph. */
  WeightFolding(
      Graph graph, List<Node> edited, Map<String, ProtoReader> stored, ExternalDataFolder folder) {
    this.graph = graph;
    this.tensors = new TensorReader(folder);
    this.stored = stored;
    this.overridable = new HashSet<>(graph.inputs());
    edited.stream()
        .filter(node -> node.domain().isEmpty() && node.outputs().size() == 1)
        .forEach(node -> producers.put(node.outputs().get(0), node));
  }

  /** The value as a {@code TensorProto} of that name; empty where it cannot be computed. */
  Optional<byte[]> fold(String name) throws IOException {
    Array array = value(name, 0);
    if (array == null || bytes + array.values().capacity() > MAX_BYTES) {
      return Optional.empty();
    }
    bytes += array.values().capacity();
    return Optional.of(
        OnnxEncoder.tensor(name, DataType.FLOAT, array.shape(), array.values().array()));
  }

  private @Nullable Array value(String name, int depth) throws IOException {
    Node node = producers.get(name);
    if (node == null) {
      return initializer(name);
    }
    if (node.operator().equals("Constant")) {
      StoredTensor tensor = constant(name);
      TensorData values = tensor == null ? null : tensor.values();
      return tensor == null || values == null || tensor.type() != DataType.FLOAT
          ? null
          : Array.of(tensor.shape(), values::real);
    }
    if (depth > MAX_DEPTH || node.inputs().isEmpty()) {
      return null;
    }
    return switch (node.operator()) {
      case "Identity" -> value(node.inputs().get(0), depth + 1);
      case "Sqrt" -> {
        Array array = value(node.inputs().get(0), depth + 1);
        yield array == null ? null : Array.of(array.shape(), i -> Math.sqrt(array.at(i)));
      }
      case "Reshape" -> reshaped(node, depth);
      case "Add" -> combined(node, depth, Double::sum);
      case "Sub" -> combined(node, depth, (a, b) -> a - b);
      case "Mul" -> combined(node, depth, (a, b) -> a * b);
      case "Div" -> combined(node, depth, (a, b) -> a / b);
      default -> null;
    };
  }

  private @Nullable StoredTensor constant(String name) {
    Node node = producers.get(name);
    return node != null
            && node.operator().equals("Constant")
            && node.attributes().byName().get("value") instanceof Attribute.OfTensor value
        ? value.tensor()
        : null;
  }

  private @Nullable Array reshaped(Node node, int depth) throws IOException {
    StoredTensor target = node.inputs().size() == 2 ? constant(node.inputs().get(1)) : null;
    TensorData sizes = target == null ? null : target.values();
    if (sizes == null || Arrays.stream(sizes.integers()).anyMatch(size -> size <= 0)) {
      return null;
    }
    Array array = value(node.inputs().get(0), depth + 1);
    return array == null ? null : new Array(Shape.of(sizes.integers()), array.values());
  }

  /** Where the second operand has the first's shape, or one value for each index of one axis. */
  private @Nullable Array combined(Node node, int depth, DoubleBinaryOperator operator)
      throws IOException {
    Array right = node.inputs().size() == 2 ? value(node.inputs().get(1), depth + 1) : null;
    Array left = right == null ? null : value(node.inputs().get(0), depth + 1);
    if (left == null || right == null || right.shape().rank() > left.shape().rank()) {
      return null;
    }
    Shape shape = left.shape();
    long count = right.shape().count();
    if (count == 1 || right.shape().equals(shape)) {
      return Array.of(shape, i -> operator.applyAsDouble(left.at(i), right.at(i % count)));
    }
    for (int axis = -right.shape().rank(); axis < 0; axis++) {
      if (right.shape().size(axis) == count && shape.size(axis) == count) {
        long stride = shape.count(shape.rank() + axis + 1, shape.rank());
        return Array.of(
            shape, i -> operator.applyAsDouble(left.at(i), right.at(i / stride % count)));
      }
    }
    return null;
  }

  private @Nullable Array initializer(String name) throws IOException {
    StoredTensor tensor = graph.initializers().get(name);
    ProtoReader start = stored.get(name);
    if (tensor == null
        || start == null
        || tensor.type() != DataType.FLOAT
        || overridable.contains(name)
        || tensor.shape().count() > (MAX_BYTES - bytes) / Float.BYTES) {
      return null;
    }
    int length = (int) tensor.shape().count() * Float.BYTES;
    IntStream.Builder words = IntStream.builder();
    ByteBuffer raw = tensors.rawData(start, length, bits -> words.add((int) bits));
    if (raw != null) {
      return raw.capacity() == length ? new Array(tensor.shape(), raw) : null;
    }
    int[] bits = words.build().toArray();
    return bits.length == tensor.shape().count()
        ? Array.of(tensor.shape(), i -> Float.intBitsToFloat(bits[i]))
        : null;
  }
}
