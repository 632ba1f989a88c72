package io.joulegraph.onnx.internal.read;

import com.google.protobuf.InvalidProtocolBufferException;
import io.joulegraph.graph.internal.Graph;
import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.LocalFunction;
import io.joulegraph.graph.internal.Model;
import io.joulegraph.onnx.internal.wire.ByteSource;
import io.joulegraph.onnx.internal.wire.ExternalDataFolder;
import io.joulegraph.onnx.internal.wire.Fields;
import io.joulegraph.onnx.internal.wire.OnnxFile;
import io.joulegraph.onnx.internal.wire.Opsets;
import io.joulegraph.onnx.internal.wire.ProtoReader;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Reads an ONNX model without its weights. What cannot be read is a {@link GraphException}. */
public final class OnnxReader {
  private OnnxReader() {}

  /** Small external tensors are read too, where their file is in the model's folder. */
  public static Model read(Path file) {
    ExternalDataFolder folder = new ExternalDataFolder(OnnxFile.folder(file));
    return OnnxFile.parse(file, proto -> model(proto, new TensorReader(folder)));
  }

  /**
   * Reads what remains of the buffer and leaves its position alone. External tensors have no
   * values.
   */
  public static Model read(ByteBuffer bytes) {
    return OnnxFile.parse(
        "The input", ByteSource.of(bytes), proto -> model(proto, new TensorReader(null)));
  }

  private static Model model(ProtoReader proto, TensorReader tensors) throws IOException {
    List<ProtoReader> graph = new ArrayList<>();
    List<ProtoReader> bodies = new ArrayList<>();
    List<ProtoReader> devices = new ArrayList<>();
    Map<String, Integer> opsets = new TreeMap<>();
    Map<String, String> metadata = new LinkedHashMap<>();
    while (proto.next()) {
      switch (proto.field()) {
        case Fields.MODEL_GRAPH -> graph.add(proto.message());
        case Fields.MODEL_FUNCTION -> bodies.add(proto.message());
        case Fields.MODEL_DEVICES -> devices.add(proto.message());
        case Fields.MODEL_OPSET -> Opsets.read(proto.message(), opsets);
        case Fields.MODEL_METADATA -> proto.entryInto(metadata);
        default -> proto.skip();
      }
    }
    if (graph.isEmpty()) {
      throw new InvalidProtocolBufferException("no graph");
    }
    GraphReader reader = new GraphReader(tensors);
    Graph main = reader.graph(graph);
    if (opsets.isEmpty()) {
      throw new GraphException(
          "it imports no opset, so it is truncated or older than ONNX 1.0. Export or download it again.");
    }
    Opsets.requireSupported(opsets);
    List<LocalFunction> functions = new ArrayList<>();
    for (ProtoReader body : bodies) {
      functions.add(reader.function(body, opsets));
    }
    return new Model(
        main,
        List.copyOf(functions),
        Collections.unmodifiableMap(opsets),
        Collections.unmodifiableMap(metadata),
        DeviceReader.read(devices, graph));
  }
}
