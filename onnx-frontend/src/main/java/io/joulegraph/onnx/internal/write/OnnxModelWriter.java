package io.joulegraph.onnx.internal.write;

import io.joulegraph.graph.internal.DeclaredType;
import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.Model;
import io.joulegraph.graph.internal.Node;
import io.joulegraph.graph.internal.StoredTensor;
import io.joulegraph.onnx.internal.wire.Fields;
import io.joulegraph.onnx.internal.wire.ProtoWriter;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;

/** Writes a small model from nothing: no subgraphs or functions, and every shape in numbers. */
public final class OnnxModelWriter {
  /** The newest that ONNX Runtime has read since its release 1.18. */
  private static final int IR_VERSION = 10;

  private OnnxModelWriter() {}

  /** Every initializer must have its values, and every input and output a declared shape. */
  public static byte[] write(Model model) {
    try {
      ProtoWriter encoder =
          new ProtoWriter()
              .integer(1, IR_VERSION)
              .text(2, "joulegraph")
              .bytes(Fields.MODEL_GRAPH, graph(model.graph()));
      for (var opset : new TreeMap<>(model.opsets()).entrySet()) {
        encoder.bytes(
            Fields.MODEL_OPSET,
            new ProtoWriter().text(1, opset.getKey()).integer(2, opset.getValue()).done());
      }
      return encoder
          .entries(Fields.MODEL_METADATA, new TreeMap<>(model.metadata()).entrySet())
          .done();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static byte[] graph(Graph graph) throws IOException {
    ProtoWriter encoder = new ProtoWriter();
    for (Node node : graph.nodes()) {
      encoder.bytes(Fields.GRAPH_NODE, ProtoWriter.node(node).done());
    }
    encoder.text(2, "graph");
    for (Map.Entry<String, StoredTensor> each : new TreeMap<>(graph.initializers()).entrySet()) {
      encoder.bytes(Fields.GRAPH_INITIALIZER, ProtoWriter.tensor(each.getKey(), each.getValue()));
    }
    for (String name : graph.inputs()) {
      encoder.bytes(Fields.GRAPH_INPUT, declared(name, graph));
    }
    for (String name : graph.outputs()) {
      encoder.bytes(Fields.GRAPH_OUTPUT, declared(name, graph));
    }
    return encoder.done();
  }

  private static byte[] declared(String name, Graph graph) throws IOException {
    DeclaredType.OfTensor type =
        (DeclaredType.OfTensor) Objects.requireNonNull(graph.declared().get(name));
    ProtoWriter shape = new ProtoWriter();
    for (DeclaredType.Dimension dimension : Objects.requireNonNull(type.dimensions())) {
      shape.bytes(1, new ProtoWriter().integer(1, ((DeclaredType.Fixed) dimension).size()).done());
    }
    byte[] tensor =
        new ProtoWriter().integer(1, type.type().ordinal()).bytes(2, shape.done()).done();
    return new ProtoWriter()
        .text(1, name)
        .bytes(2, new ProtoWriter().bytes(1, tensor).done())
        .done();
  }
}
