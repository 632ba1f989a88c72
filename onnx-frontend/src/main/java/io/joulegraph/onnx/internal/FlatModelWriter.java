package io.joulegraph.onnx.internal;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnknownFieldSet;
import com.google.protobuf.UnknownFieldSet.Field;
import io.joulegraph.graph.internal.Attribute;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.DeclaredType;
import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.Model;
import io.joulegraph.graph.internal.Node;
import io.joulegraph.graph.internal.StoredTensor;
import io.joulegraph.graph.internal.Values;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;

/** Writes a small model from nothing: no subgraphs or functions, and every shape in numbers. */
public final class FlatModelWriter {
  /** The newest that ONNX Runtime has read since its release 1.18. */
  private static final int IR_VERSION = 10;

  private static final int FLOAT = 1;
  private static final int INT = 2;
  private static final int STRING = 3;

  /** From the kind of an attribute to that of a list of them. */
  private static final int LIST = 5;

  /** The graph keeps a list of one as it keeps a scalar, so the standard's lists go by name. */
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
          "starts",
          "ends",
          "strides",
          "scales",
          "shape",
          "activations");

  private FlatModelWriter() {}

  /** Every initializer must have its values, and every input and output a declared shape. */
  public static byte[] write(Model model) {
    Proto proto =
        new Proto()
            .number(1, IR_VERSION)
            .text(2, "joulegraph")
            .message(Fields.MODEL_GRAPH, graph(model.graph()));
    new TreeMap<>(model.opsets())
        .forEach(
            (domain, version) ->
                proto.message(Fields.MODEL_OPSET, new Proto().text(1, domain).number(2, version)));
    new TreeMap<>(model.metadata())
        .forEach(
            (key, value) ->
                proto.message(
                    Fields.MODEL_METADATA,
                    new Proto().text(Fields.ENTRY_KEY, key).text(Fields.ENTRY_VALUE, value)));
    return proto.fields.build().toByteArray();
  }

  private static Proto graph(Graph graph) {
    Proto proto = new Proto().text(2, "graph");
    graph.nodes().forEach(node -> proto.message(Fields.GRAPH_NODE, node(node)));
    new TreeMap<>(graph.initializers())
        .forEach((name, tensor) -> proto.message(Fields.GRAPH_INITIALIZER, tensor(name, tensor)));
    graph.inputs().forEach(name -> proto.message(Fields.GRAPH_INPUT, declared(name, graph)));
    graph.outputs().forEach(name -> proto.message(Fields.GRAPH_OUTPUT, declared(name, graph)));
    return proto;
  }

  private static Proto node(Node node) {
    Proto proto =
        new Proto()
            .text(Fields.NODE_NAME, node.name())
            .text(Fields.NODE_OPERATOR, node.operator())
            .text(Fields.NODE_DOMAIN, node.domain());
    node.inputs().forEach(name -> proto.text(Fields.NODE_INPUT, name));
    node.outputs().forEach(name -> proto.text(Fields.NODE_OUTPUT, name));
    new TreeMap<>(node.attributes().byName())
        .forEach((name, value) -> proto.message(Fields.NODE_ATTRIBUTE, attribute(name, value)));
    return proto;
  }

  private static Proto attribute(String name, Attribute attribute) {
    Proto proto = new Proto().text(Fields.ATTRIBUTE_NAME, name);
    if (attribute instanceof Attribute.Integers integers) {
      boolean list = isList(name, integers.values());
      integers
          .values()
          .forEach(
              value -> proto.number(list ? Fields.ATTRIBUTE_INTS : Fields.ATTRIBUTE_INT, value));
      return proto.number(Fields.ATTRIBUTE_KIND, list ? INT + LIST : INT);
    }
    if (attribute instanceof Attribute.Reals reals) {
      boolean list = isList(name, reals.values());
      reals
          .values()
          .forEach(
              value ->
                  proto.add(
                      list ? Fields.ATTRIBUTE_FLOATS : Fields.ATTRIBUTE_FLOAT,
                      Field.newBuilder().addFixed32(Float.floatToIntBits(value.floatValue()))));
      return proto.number(Fields.ATTRIBUTE_KIND, list ? FLOAT + LIST : FLOAT);
    }
    List<String> texts = ((Attribute.Texts) attribute).values();
    boolean list = isList(name, texts);
    texts.forEach(
        value -> proto.text(list ? Fields.ATTRIBUTE_STRINGS : Fields.ATTRIBUTE_STRING, value));
    return proto.number(Fields.ATTRIBUTE_KIND, list ? STRING + LIST : STRING);
  }

  private static boolean isList(String name, List<?> values) {
    return values.size() != 1 || LISTS.contains(name);
  }

  private static Proto declared(String name, Graph graph) {
    DeclaredType.OfTensor type =
        (DeclaredType.OfTensor) Objects.requireNonNull(graph.declared().get(name));
    Proto shape = new Proto();
    for (DeclaredType.Dimension dimension : Objects.requireNonNull(type.dimensions())) {
      shape.message(1, new Proto().number(1, ((DeclaredType.Fixed) dimension).size()));
    }
    Proto tensor = new Proto().number(1, type.type().ordinal()).message(2, shape);
    return new Proto().text(1, name).message(2, new Proto().message(1, tensor));
  }

  private static Proto tensor(String name, StoredTensor tensor) {
    Proto proto =
        new Proto()
            .text(Fields.TENSOR_NAME, name)
            .number(Fields.TENSOR_TYPE, tensor.type().ordinal());
    for (long size : tensor.shape().sizes()) {
      proto.number(Fields.TENSOR_DIMS, size);
    }
    Values values = Objects.requireNonNull(tensor.values());
    int width = tensor.type().bits() / Byte.SIZE;
    // Little-endian, so each word overwrites the unused upper end of the one before.
    ByteBuffer raw =
        ByteBuffer.allocate(values.count() * width + Long.BYTES).order(ByteOrder.LITTLE_ENDIAN);
    for (int i = 0; i < values.count(); i++) {
      raw.putLong(i * width, bits(tensor.type(), values, i));
    }
    return proto.bytes(Fields.TENSOR_RAW, ByteString.copyFrom(raw, values.count() * width));
  }

  private static long bits(DataType type, Values values, int index) {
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

  /** A message that is put together by field number. */
  private static final class Proto {
    private final UnknownFieldSet.Builder fields = UnknownFieldSet.newBuilder();

    Proto number(int field, long value) {
      return add(field, Field.newBuilder().addVarint(value));
    }

    Proto text(int field, String value) {
      return bytes(field, ByteString.copyFromUtf8(value));
    }

    Proto message(int field, Proto value) {
      return bytes(field, value.fields.build().toByteString());
    }

    Proto bytes(int field, ByteString value) {
      return add(field, Field.newBuilder().addLengthDelimited(value));
    }

    Proto add(int field, Field.Builder value) {
      fields.mergeField(field, value.build());
      return this;
    }
  }
}
