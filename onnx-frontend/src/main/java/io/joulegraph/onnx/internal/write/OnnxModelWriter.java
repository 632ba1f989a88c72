package io.joulegraph.onnx.internal.write;

import io.joulegraph.graph.internal.DeclaredType;
import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.Model;
import io.joulegraph.graph.internal.Node;
import io.joulegraph.graph.internal.StoredTensor;
import io.joulegraph.onnx.internal.wire.Fields;
import io.joulegraph.onnx.internal.wire.Opsets;
import io.joulegraph.onnx.internal.wire.ProtoWriter;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;

/** Writes a small new model, which has no subgraphs, functions or symbolic dimensions. */
public final class OnnxModelWriter {
  /** The newest that ONNX Runtime has read since its release 1.18. */
  private static final int IR_VERSION = 10;

  private OnnxModelWriter() {}

  /** Every initializer must have its values, and every input and output a declared shape. */
  public static byte[] write(Model model) {
    try {
      ProtoWriter writer =
          new ProtoWriter()
              .integer(1, IR_VERSION)
              .text(2, "joulegraph")
              .bytes(Fields.MODEL_GRAPH, graph(model.graph()));
      for (var opset : new TreeMap<>(model.opsets()).entrySet()) {
        writer.bytes(Fields.MODEL_OPSET, Opsets.encode(opset.getKey(), opset.getValue()));
      }
      return writer
          .entries(Fields.MODEL_METADATA, new TreeMap<>(model.metadata()).entrySet())
          .toBytes();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static byte[] graph(Graph graph) throws IOException {
    ProtoWriter writer = new ProtoWriter();
    for (Node node : graph.nodes()) {
      writer.bytes(Fields.GRAPH_NODE, OnnxEncoder.node(node).toBytes());
    }
    writer.text(2, "graph");
    for (Map.Entry<String, StoredTensor> each : new TreeMap<>(graph.initializers()).entrySet()) {
      writer.bytes(Fields.GRAPH_INITIALIZER, OnnxEncoder.tensor(each.getKey(), each.getValue()));
    }
    for (String name : graph.inputs()) {
      writer.bytes(Fields.GRAPH_INPUT, declared(name, graph));
    }
    for (String name : graph.outputs()) {
      writer.bytes(Fields.GRAPH_OUTPUT, declared(name, graph));
    }
    return writer.toBytes();
  }

  private static byte[] declared(String name, Graph graph) throws IOException {
    DeclaredType.OfTensor type =
        (DeclaredType.OfTensor) Objects.requireNonNull(graph.declared().get(name));
    ProtoWriter shape = new ProtoWriter();
    for (DeclaredType.Dimension dimension : Objects.requireNonNull(type.dimensions())) {
      shape.bytes(
          1, new ProtoWriter().integer(1, ((DeclaredType.Fixed) dimension).size()).toBytes());
    }
    byte[] tensor =
        new ProtoWriter().integer(1, type.type().ordinal()).bytes(2, shape.toBytes()).toBytes();
    return new ProtoWriter()
        .text(1, name)
        .bytes(2, new ProtoWriter().bytes(1, tensor).toBytes())
        .toBytes();
  }
}
