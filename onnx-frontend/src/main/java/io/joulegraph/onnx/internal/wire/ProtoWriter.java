package io.joulegraph.onnx.internal.wire;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.CodedOutputStream;
import io.joulegraph.graph.internal.Attribute;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.Node;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.StoredTensor;
import io.joulegraph.graph.internal.TensorData;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** Writes the fields of one new message. */
public final class ProtoWriter {
  private static final int KIND_FLOAT = 1;
  private static final int KIND_INT = 2;
  private static final int KIND_STRING = 3;
  private static final int KIND_TENSOR = 4;

  /** From the kind of an attribute to that of a list of them. */
  private static final int KIND_LIST = 5;

  /**
   * The graph does not tell a list of one from a number, so the lists among what is written are
   * named.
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

  private static final int BUFFER_BYTES = 64;

  private final ByteArrayOutputStream bytes = new ByteArrayOutputStream();
  private final CodedOutputStream stream = CodedOutputStream.newInstance(bytes, BUFFER_BYTES);

  public ProtoWriter integer(int field, long value) throws IOException {
    stream.writeInt64(field, value);
    return this;
  }

  public ProtoWriter text(int field, String value) throws IOException {
    return bytes(field, value.getBytes(StandardCharsets.UTF_8));
  }

  public ProtoWriter bytes(int field, byte[] value) throws IOException {
    stream.writeByteArray(field, value);
    return this;
  }

  public ProtoWriter entries(int field, Collection<Map.Entry<String, String>> entries)
      throws IOException {
    for (Map.Entry<String, String> entry : entries) {
      bytes(
          field,
          new ProtoWriter()
              .text(Fields.ENTRY_KEY, entry.getKey())
              .text(Fields.ENTRY_VALUE, entry.getValue())
              .done());
    }
    return this;
  }

  public byte[] done() throws IOException {
    stream.flush();
    return bytes.toByteArray();
  }

  public static ProtoWriter node(Node node) throws IOException {
    ProtoWriter encoder = new ProtoWriter();
    for (String input : node.inputs()) {
      encoder.text(Fields.NODE_INPUT, input);
    }
    for (String output : node.outputs()) {
      encoder.text(Fields.NODE_OUTPUT, output);
    }
    encoder.text(Fields.NODE_NAME, node.name()).text(Fields.NODE_OPERATOR, node.operator());
    if (!node.domain().isEmpty()) {
      encoder.text(Fields.NODE_DOMAIN, node.domain());
    }
    for (Map.Entry<String, Attribute> each : new TreeMap<>(node.attributes().byName()).entrySet()) {
      encoder.bytes(Fields.NODE_ATTRIBUTE, attribute(each.getKey(), each.getValue()));
    }
    return encoder;
  }

  private static byte[] attribute(String name, Attribute attribute) throws IOException {
    ProtoWriter encoder = new ProtoWriter().text(Fields.ATTRIBUTE_NAME, name);
    int kind;
    if (attribute instanceof Attribute.Integers integers) {
      kind = kind(KIND_INT, name, integers.values());
      for (long value : integers.values()) {
        encoder.integer(kind == KIND_INT ? Fields.ATTRIBUTE_INT : Fields.ATTRIBUTE_INTS, value);
      }
    } else if (attribute instanceof Attribute.Reals reals) {
      kind = kind(KIND_FLOAT, name, reals.values());
      for (double value : reals.values()) {
        encoder.stream.writeFloat(
            kind == KIND_FLOAT ? Fields.ATTRIBUTE_FLOAT : Fields.ATTRIBUTE_FLOATS, (float) value);
      }
    } else if (attribute instanceof Attribute.Texts texts) {
      kind = kind(KIND_STRING, name, texts.values());
      for (String value : texts.values()) {
        encoder.text(
            kind == KIND_STRING ? Fields.ATTRIBUTE_STRING : Fields.ATTRIBUTE_STRINGS, value);
      }
    } else if (attribute instanceof Attribute.OfTensor constant
        && constant.tensor().values() != null) {
      kind = KIND_TENSOR;
      encoder.bytes(Fields.ATTRIBUTE_TENSOR, tensor("", constant.tensor()));
    } else {
      throw new GraphException(
          "a node to be rewritten has the attribute '"
              + name
              + "', which is not the standard's. Export the model again.");
    }
    return encoder.integer(Fields.ATTRIBUTE_KIND, kind).done();
  }

  private static int kind(int ofOne, String name, List<?> values) {
    return values.size() != 1 || LISTS.contains(name) ? ofOne + KIND_LIST : ofOne;
  }

  /** The tensor must have its values. */
  public static byte[] tensor(String name, StoredTensor tensor) throws IOException {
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

  public static byte[] tensor(String name, DataType type, Shape shape, byte[] raw)
      throws IOException {
    ProtoWriter encoder = new ProtoWriter();
    for (long size : shape.sizes()) {
      encoder.integer(Fields.TENSOR_DIMS, size);
    }
    return encoder
        .integer(Fields.TENSOR_TYPE, type.ordinal())
        .text(Fields.TENSOR_NAME, name)
        .bytes(Fields.TENSOR_RAW, raw)
        .done();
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
