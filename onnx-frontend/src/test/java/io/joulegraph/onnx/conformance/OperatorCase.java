package io.joulegraph.onnx.conformance;

import ai.onnx.proto.OnnxMl.GraphProto;
import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import ai.onnx.proto.OnnxMl.TensorShapeProto;
import ai.onnx.proto.OnnxMl.TypeProto;
import ai.onnx.proto.OnnxMl.ValueInfoProto;
import com.google.protobuf.ByteString;
import com.google.protobuf.UnknownFieldSet;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.program.Tensor;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;

/**
 * One of ONNX's operator tests, with its declared shapes hidden and its small inputs as constants.
 *
 * @param expected the declared types of the outputs; of a sequence, that of its first tensor
 * @param decidable false where an operator's output size follows from the data, or where an input
 *     is a sequence too large to be supplied, so that nothing gives its length
 */
record OperatorCase(ByteBuffer file, Map<String, TypeProto> expected, boolean decidable) {
  private static final Set<String> SIZED_BY_DATA =
      Set.of(
          "Compress",
          "ImageDecoder",
          "NonMaxSuppression",
          "NonZero",
          "StringNormalizer",
          "StringSplit",
          "Unique");

  // Field numbers in SequenceProto and OptionalProto, for which we have no generated classes.
  private static final int TENSORS = 3;
  private static final int SEQUENCE = 5;

  static OperatorCase read(ZipFile zip, String folder) throws IOException {
    ModelProto.Builder model = ModelProto.parseFrom(bytes(zip, folder + "model.onnx")).toBuilder();
    GraphProto original = model.getGraph();
    GraphProto.Builder graph = model.getGraphBuilder().clearInput().clearOutput().clearValueInfo();
    for (int i = 0; i < original.getInputCount(); i++) {
      ValueInfoProto input = original.getInput(i);
      ByteString data = bytes(zip, folder + "input_" + i + ".pb");
      if (data == null) {
        graph.addInput(input);
      } else {
        supply(graph, input.getName(), input.getType(), data);
      }
    }
    Map<String, TypeProto> expected = new LinkedHashMap<>();
    for (ValueInfoProto output : original.getOutputList()) {
      String name = output.getName();
      TypeProto type = output.getType();
      type = type.hasOptionalType() ? type.getOptionalType().getElemType() : type;
      if (type.hasSequenceType()) {
        graph.addInitializer(
            TensorProto.newBuilder().setName(name + ".0").setDataType(7).addInt64Data(0));
        graph.addNode(node("SequenceAt", name + ".first", List.of(name, name + ".0")));
        name += ".first";
        type = type.getSequenceType().getElemType();
      }
      graph.addOutput(ValueInfoProto.newBuilder().setName(name));
      expected.put(name, type);
    }
    boolean decidable =
        original.getNodeList().stream().noneMatch(node -> SIZED_BY_DATA.contains(node.getOpType()))
            && graph.getInputList().stream().noneMatch(input -> input.getType().hasSequenceType());
    return new OperatorCase(ByteBuffer.wrap(model.build().toByteArray()), expected, decidable);
  }

  /** Whether a tensor has the declared type, and every size that is declared. */
  static boolean fits(Tensor tensor, TypeProto type) {
    TensorShapeProto declared = type.getTensorType().getShape();
    Shape shape = tensor.shape();
    if (tensor.type() != DataType.ofNumber(type.getTensorType().getElemType())) {
      return false;
    }
    return !type.getTensorType().hasShape()
        || (shape.rank() == declared.getDimCount()
            && IntStream.range(0, shape.rank())
                .allMatch(
                    axis ->
                        !declared.getDim(axis).hasDimValue()
                            || declared.getDim(axis).getDimValue() == shape.size(axis)));
  }

  private static void supply(GraphProto.Builder graph, String name, TypeProto type, ByteString data)
      throws IOException {
    if (type.hasTensorType()) {
      graph.addInitializer(TensorProto.parseFrom(data).toBuilder().setName(name));
      return;
    }
    TypeProto inner =
        type.hasOptionalType()
            ? type.getOptionalType().getElemType()
            : type.getSequenceType().getElemType();
    List<String> parts = new ArrayList<>();
    for (ByteString part :
        UnknownFieldSet.parseFrom(data)
            .getField(inner.hasTensorType() ? TENSORS : SEQUENCE)
            .getLengthDelimitedList()) {
      parts.add(name + ".part" + parts.size());
      supply(graph, parts.get(parts.size() - 1), inner, part);
    }
    graph.addNode(
        node(
            type.hasOptionalType()
                ? "Optional"
                : parts.isEmpty() ? "SequenceEmpty" : "SequenceConstruct",
            name,
            parts));
  }

  private static NodeProto node(String operator, String output, List<String> inputs) {
    return NodeProto.newBuilder().setOpType(operator).addAllInput(inputs).addOutput(output).build();
  }

  private static ByteString bytes(ZipFile zip, String name) throws IOException {
    ZipEntry entry = zip.getEntry(name);
    return entry == null ? null : ByteString.readFrom(zip.getInputStream(entry));
  }
}
