package io.joulegraph.testing;

import ai.onnx.proto.OnnxMl.AttributeProto;
import ai.onnx.proto.OnnxMl.AttributeProto.AttributeType;
import ai.onnx.proto.OnnxMl.GraphProto;
import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.StringStringEntryProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import ai.onnx.proto.OnnxMl.TensorShapeProto;
import ai.onnx.proto.OnnxMl.ValueInfoProto;
import com.google.protobuf.ByteString;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;

/**
 * Builds small ONNX models for tests.
 *
 * <pre>{@code
 * new OnnxBuilder().input("x", "batch", 784).weight("w", 784, 512)
 *     .node("MatMul", "x w", "y").output("y").write(folder.resolve("dense.onnx"));
 * }</pre>
 */
public final class OnnxBuilder {
  private final ModelProto.Builder model = ModelProto.newBuilder().setIrVersion(10);
  private final GraphProto.Builder graph = GraphProto.newBuilder().setName("graph");
  private final Map<String, Integer> opsets = new TreeMap<>(Map.of("", 20));

  public OnnxBuilder opset(String domain, int version) {
    opsets.put(domain, version);
    return this;
  }

  /** A float input; each dimension is a number or a symbol. */
  public OnnxBuilder input(String name, Object... dimensions) {
    return input(TensorProto.DataType.FLOAT, name, dimensions);
  }

  public OnnxBuilder input(TensorProto.DataType type, String name, Object... dimensions) {
    graph.addInput(value(type, name, dimensions));
    return this;
  }

  /** A float output, whose shape is left out unless dimensions are given. */
  public OnnxBuilder output(String name, Object... dimensions) {
    ValueInfoProto.Builder value = value(TensorProto.DataType.FLOAT, name, dimensions);
    if (dimensions.length == 0) {
      value.getTypeBuilder().getTensorTypeBuilder().clearShape();
    }
    graph.addOutput(value);
    return this;
  }

  /** A float initializer stored without its data. */
  public OnnxBuilder weight(String name, long... sizes) {
    return initializer(tensor(TensorProto.DataType.FLOAT, name, sizes).build());
  }

  /** A vector of 64-bit integers, such as a shape or axes. */
  public OnnxBuilder integers(String name, long... values) {
    return initializer(
        tensor(TensorProto.DataType.INT64, name, values.length)
            .addAllInt64Data(Arrays.stream(values).boxed().toList())
            .build());
  }

  /** A vector of floats. */
  public OnnxBuilder reals(String name, Float... values) {
    return initializer(
        tensor(TensorProto.DataType.FLOAT, name, values.length)
            .addAllFloatData(List.of(values))
            .build());
  }

  public OnnxBuilder initializer(TensorProto tensor) {
    graph.addInitializer(tensor);
    return this;
  }

  /** A node named after its first output. Names are separated by single spaces. */
  public OnnxBuilder node(String operator, String inputs, String outputs) {
    graph
        .addNodeBuilder()
        .setOpType(operator)
        .setName(names(outputs).get(0))
        .addAllInput(names(inputs))
        .addAllOutput(names(outputs));
    return this;
  }

  /** Renames the last node. */
  public OnnxBuilder named(String name) {
    last().setName(name);
    return this;
  }

  /** Puts the last node in another domain, imported at version 1 unless it has one. */
  public OnnxBuilder inDomain(String domain) {
    last().setDomain(domain);
    opsets.putIfAbsent(domain, 1);
    return this;
  }

  /**
   * Gives the last node an attribute: a number, a text, a list of integers, a tensor or a builder's
   * graph.
   */
  public OnnxBuilder with(String name, Object value) {
    AttributeProto.Builder attribute = last().addAttributeBuilder().setName(name);
    if (value instanceof Float || value instanceof Double) {
      attribute.setType(AttributeType.FLOAT).setF(((Number) value).floatValue());
    } else if (value instanceof Number number) {
      attribute.setType(AttributeType.INT).setI(number.longValue());
    } else if (value instanceof String text) {
      attribute.setType(AttributeType.STRING).setS(ByteString.copyFromUtf8(text));
    } else if (value instanceof List<?> list) {
      attribute.setType(AttributeType.INTS);
      list.forEach(each -> attribute.addInts(((Number) each).longValue()));
    } else if (value instanceof OnnxBuilder body) {
      attribute.setType(AttributeType.GRAPH).setG(body.graph);
    } else {
      attribute.setType(AttributeType.TENSOR).setT((TensorProto) value);
    }
    return this;
  }

  /** Anything that the methods above do not reach. */
  public OnnxBuilder edit(Consumer<ModelProto.Builder> change) {
    change.accept(model.setGraph(graph));
    graph.clear().mergeFrom(model.getGraph());
    return this;
  }

  public ModelProto build() {
    ModelProto.Builder whole = model.clone().setGraph(graph);
    opsets.forEach(
        (domain, version) -> whole.addOpsetImportBuilder().setDomain(domain).setVersion(version));
    return whole.build();
  }

  public Path write(Path file) {
    try {
      return Files.write(file, build().toByteArray());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** A tensor with no data yet. */
  public static TensorProto.Builder tensor(TensorProto.DataType type, String name, long... sizes) {
    return TensorProto.newBuilder()
        .setName(name)
        .setDataType(type.getNumber())
        .addAllDims(Arrays.stream(sizes).boxed().toList());
  }

  /** An entry of metadata or of external data. */
  public static StringStringEntryProto entry(String key, String value) {
    return StringStringEntryProto.newBuilder().setKey(key).setValue(value).build();
  }

  private NodeProto.Builder last() {
    return graph.getNodeBuilder(graph.getNodeCount() - 1);
  }

  private static List<String> names(String spaced) {
    return spaced.isEmpty() ? List.of() : List.of(spaced.split(" ", -1));
  }

  private static ValueInfoProto.Builder value(
      TensorProto.DataType type, String name, Object... dimensions) {
    ValueInfoProto.Builder value = ValueInfoProto.newBuilder().setName(name);
    TensorShapeProto.Builder shape =
        value
            .getTypeBuilder()
            .getTensorTypeBuilder()
            .setElemType(type.getNumber())
            .getShapeBuilder();
    for (Object dimension : dimensions) {
      if (dimension instanceof Number size) {
        shape.addDimBuilder().setDimValue(size.longValue());
      } else {
        shape.addDimBuilder().setDimParam(dimension.toString());
      }
    }
    return value;
  }
}
