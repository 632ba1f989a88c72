package io.joulegraph.onnx.internal.write;

import static java.util.Objects.requireNonNull;

import io.joulegraph.graph.internal.Attribute;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.Node;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.StoredTensor;
import io.joulegraph.graph.internal.TensorData;
import io.joulegraph.onnx.internal.wire.Fields;
import io.joulegraph.onnx.internal.wire.ProtoWriter;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** Encodes nodes and tensors as ONNX messages. */
final class OnnxEncoder {

  /**
   * The graph stores a scalar attribute as a list of one, so the attributes that ONNX defines as
   * lists are named here.
   */
  private static final Set<String> LISTS =
      Set.of(
          "activations",
          "axes",
          "dilations",
          "ends",
          "kernel_shape",
          "output_padding",
          "output_shape",
          "pads",
          "perm",
          "scales",
          "shape",
          "split",
          "starts",
          "strides");

  private OnnxEncoder() {}

  static ProtoWriter node(Node node) throws IOException {
    ProtoWriter writer = new ProtoWriter();
    for (String input : node.inputs()) {
      writer.text(Fields.NODE_INPUT, input);
    }
    for (String output : node.outputs()) {
      writer.text(Fields.NODE_OUTPUT, output);
    }
    writer.text(Fields.NODE_NAME, node.name()).text(Fields.NODE_OPERATOR, node.operator());
    if (!node.domain().isEmpty()) {
      writer.text(Fields.NODE_DOMAIN, node.domain());
    }
    for (Map.Entry<String, Attribute> each : new TreeMap<>(node.attributes().byName()).entrySet()) {
      writer.bytes(Fields.NODE_ATTRIBUTE, attribute(each.getKey(), each.getValue()));
    }
    return writer;
  }

  private static byte[] attribute(String name, Attribute attribute) throws IOException {
    ProtoWriter writer = new ProtoWriter().text(Fields.ATTRIBUTE_NAME, name);
    boolean alwaysList = LISTS.contains(name);
    int kind;
    if (attribute instanceof Attribute.Integers integers) {
      boolean list = alwaysList || integers.values().size() != 1;
      kind = list ? Fields.KIND_INTS : Fields.KIND_INT;
      for (long value : integers.values()) {
        writer.integer(list ? Fields.ATTRIBUTE_INTS : Fields.ATTRIBUTE_INT, value);
      }
    } else if (attribute instanceof Attribute.Reals reals) {
      boolean list = alwaysList || reals.values().size() != 1;
      kind = list ? Fields.KIND_FLOATS : Fields.KIND_FLOAT;
      for (double value : reals.values()) {
        writer.float32(list ? Fields.ATTRIBUTE_FLOATS : Fields.ATTRIBUTE_FLOAT, (float) value);
      }
    } else if (attribute instanceof Attribute.Texts texts) {
      boolean list = alwaysList || texts.values().size() != 1;
      kind = list ? Fields.KIND_STRINGS : Fields.KIND_STRING;
      for (String value : texts.values()) {
        writer.text(list ? Fields.ATTRIBUTE_STRINGS : Fields.ATTRIBUTE_STRING, value);
      }
    } else if (attribute instanceof Attribute.OfTensor constant
        && constant.tensor().values() != null) {
      kind = Fields.KIND_TENSOR;
      writer.bytes(Fields.ATTRIBUTE_TENSOR, tensor("", constant.tensor()));
    } else {
      throw new GraphException(
          "a node to be rewritten has the attribute '"
              + name
              + "', which is not the standard's. Export the model again.");
    }
    return writer.integer(Fields.ATTRIBUTE_KIND, kind).toBytes();
  }

  /** The tensor must have its values. */
  static byte[] tensor(String name, StoredTensor tensor) throws IOException {
    TensorData values = requireNonNull(tensor.values());
    int width = tensor.type().bits() / Byte.SIZE;
    // Little-endian, so each word overwrites the unused upper end of the one before.
    ByteBuffer raw =
        ByteBuffer.allocate(values.count() * width + Long.BYTES).order(ByteOrder.LITTLE_ENDIAN);
    for (int i = 0; i < values.count(); i++) {
      raw.putLong(i * width, bits(tensor.type(), values, i));
    }
    return tensor(
        name, tensor.type(), tensor.shape(), Arrays.copyOf(raw.array(), values.count() * width));
  }

  static byte[] tensor(String name, DataType type, Shape shape, byte[] raw) throws IOException {
    ProtoWriter writer = new ProtoWriter();
    for (long size : shape.sizes()) {
      writer.integer(Fields.TENSOR_DIMS, size);
    }
    return writer
        .integer(Fields.TENSOR_TYPE, type.ordinal())
        .text(Fields.TENSOR_NAME, name)
        .bytes(Fields.TENSOR_RAW, raw)
        .toBytes();
  }

  private static long bits(DataType type, TensorData values, int index) {
    return switch (type) {
      case DOUBLE -> Double.doubleToLongBits(values.real(index));
      case FLOAT -> Float.floatToIntBits((float) values.real(index));
      case BFLOAT16 -> narrow(values.real(index), 8, 7);
      case FLOAT16 -> narrow(values.real(index), 5, 10);
      default -> values.integer(index);
    };
  }

  /** The nearest 16-bit float; what is too large for it becomes infinite. */
  private static long narrow(double value, int exponentBits, int fractionBits) {
    long infinity = ((1L << exponentBits) - 1) << fractionBits;
    if (Double.isNaN(value)) {
      return infinity | 1L << (fractionBits - 1);
    }
    int least = 2 - (1 << (exponentBits - 1));
    int exponent = Math.max(least, Math.getExponent(value));
    double steps = Math.rint(Math.scalb(Math.abs(value), fractionBits - exponent));
    long magnitude =
        (long)
            Math.min(
                (double) infinity, Math.scalb((double) (exponent - least), fractionBits) + steps);
    return value < 0 ? magnitude | 0x8000 : magnitude;
  }
}
