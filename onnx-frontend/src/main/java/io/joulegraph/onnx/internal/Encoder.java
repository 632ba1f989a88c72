package io.joulegraph.onnx.internal;

import static java.util.Objects.requireNonNull;

import com.google.protobuf.CodedOutputStream;
import io.joulegraph.graph.internal.Attribute;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.Node;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.StoredTensor;
import io.joulegraph.graph.internal.Values;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.Collection;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** Writes the fields of one new message. */
final class Encoder {
  private static final int KIND_FLOAT = 1;
  private static final int KIND_INT = 2;
  private static final int KIND_STRING = 3;
  private static final int KIND_TENSOR = 4;
  private static final int KIND_INTS = 7;

  /**
   * The graph does not tell a list of one from a number, so the lists among what is written are
   * named.
   */
  private static final Set<String> LISTS =
      Set.of(
          "axes",
          "dilations",
          "kernel_shape",
          "output_padding",
          "output_shape",
          "pads",
          "perm",
          "split",
          "strides");

  private static final int BUFFER_BYTES = 64;

  private final ByteArrayOutputStream bytes = new ByteArrayOutputStream();
  private final CodedOutputStream stream = CodedOutputStream.newInstance(bytes, BUFFER_BYTES);

  Encoder integer(int field, long value) throws IOException {
    stream.writeInt64(field, value);
    return this;
  }

  Encoder text(int field, String value) throws IOException {
    return bytes(field, value.getBytes(StandardCharsets.UTF_8));
  }

  Encoder bytes(int field, byte[] value) throws IOException {
    stream.writeByteArray(field, value);
    return this;
  }

  Encoder entries(int field, Collection<Map.Entry<String, String>> entries) throws IOException {
    for (Map.Entry<String, String> entry : entries) {
      bytes(
          field,
          new Encoder()
              .text(Fields.ENTRY_KEY, entry.getKey())
              .text(Fields.ENTRY_VALUE, entry.getValue())
              .done());
    }
    return this;
  }

  byte[] done() throws IOException {
    stream.flush();
    return bytes.toByteArray();
  }

  /** A node of the standard domain. */
  static Encoder node(Node node) throws IOException {
    Encoder encoder = new Encoder();
    for (String input : node.inputs()) {
      encoder.text(Fields.NODE_INPUT, input);
    }
    for (String output : node.outputs()) {
      encoder.text(Fields.NODE_OUTPUT, output);
    }
    encoder.text(Fields.NODE_NAME, node.name()).text(Fields.NODE_OPERATOR, node.operator());
    for (Map.Entry<String, Attribute> each : new TreeMap<>(node.attributes().byName()).entrySet()) {
      encoder.bytes(Fields.NODE_ATTRIBUTE, attribute(each.getKey(), each.getValue()));
    }
    return encoder;
  }

  private static byte[] attribute(String name, Attribute attribute) throws IOException {
    Encoder encoder = new Encoder().text(Fields.ATTRIBUTE_NAME, name);
    int kind;
    if (attribute instanceof Attribute.Integers integers) {
      kind = LISTS.contains(name) || integers.values().size() != 1 ? KIND_INTS : KIND_INT;
      for (long value : integers.values()) {
        encoder.integer(kind == KIND_INTS ? Fields.ATTRIBUTE_INTS : Fields.ATTRIBUTE_INT, value);
      }
    } else if (attribute instanceof Attribute.Reals reals && reals.values().size() == 1) {
      kind = KIND_FLOAT;
      encoder.stream.writeFloat(Fields.ATTRIBUTE_FLOAT, reals.values().get(0).floatValue());
    } else if (attribute instanceof Attribute.Texts texts && texts.values().size() == 1) {
      kind = KIND_STRING;
      encoder.text(Fields.ATTRIBUTE_STRING, texts.values().get(0));
    } else if (attribute instanceof Attribute.OfTensor constant
        && constant.tensor().values() != null) {
      kind = KIND_TENSOR;
      encoder.bytes(
          Fields.ATTRIBUTE_TENSOR,
          constant(constant.tensor(), requireNonNull(constant.tensor().values())));
    } else {
      throw new GraphException(
          "a node to be rewritten has the attribute '"
              + name
              + "', which is not the standard's. Export the model again.");
    }
    return encoder.integer(Fields.ATTRIBUTE_KIND, kind).done();
  }

  /** Of int64 or float. */
  private static byte[] constant(StoredTensor tensor, Values values) throws IOException {
    ByteBuffer raw =
        ByteBuffer.allocate(values.count() * tensor.type().bits() / 8)
            .order(ByteOrder.LITTLE_ENDIAN);
    for (int i = 0; i < values.count(); i++) {
      if (tensor.type() == DataType.FLOAT) {
        raw.putFloat((float) values.real(i));
      } else {
        raw.putLong(values.integer(i));
      }
    }
    return tensor("", tensor.type(), tensor.shape(), raw.array());
  }

  static byte[] tensor(String name, DataType type, Shape shape, byte[] raw) throws IOException {
    Encoder encoder = new Encoder();
    for (long size : shape.sizes()) {
      encoder.integer(Fields.TENSOR_DIMS, size);
    }
    return encoder
        .integer(Fields.TENSOR_TYPE, type.ordinal())
        .text(Fields.TENSOR_NAME, name)
        .bytes(Fields.TENSOR_RAW, raw)
        .done();
  }
}
