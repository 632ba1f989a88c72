package io.joulegraph.onnx.internal.write;

import static java.util.Objects.requireNonNull;

import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.Model;
import io.joulegraph.graph.internal.Node;
import io.joulegraph.graph.internal.frontend.Annotations;
import io.joulegraph.graph.internal.frontend.ModelSource;
import io.joulegraph.onnx.internal.wire.Fields;
import io.joulegraph.onnx.internal.wire.MessageType;
import io.joulegraph.onnx.internal.wire.ProtoReader;
import io.joulegraph.onnx.internal.write.BytePatches.Range;
import java.io.IOException;
import java.nio.channels.WritableByteChannel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Copies a model with the nodes of its main graph in another order. Each node keeps its bytes and
 * every other field keeps its position. Only the record of the order is new, at the end.
 */
public final class OnnxReorderer {
  private OnnxReorderer() {}

  /**
   * Implements {@link ModelSource.OrderWriter}.
   *
   * @param given what the input was read as
   * @param reordered the same nodes with their ids, and the record in its metadata
   */
  public static void write(Path input, Model given, Model reordered, WritableByteChannel out)
      throws IOException {

    BytePatches.copy(input, model -> plan(model, given.graph().nodes(), reordered), out);
  }

  private static BytePatches plan(ProtoReader model, List<Node> given, Model reordered)
      throws IOException {
    BytePatches patches = new BytePatches();
    while (model.next()) {
      if (model.field() == Fields.MODEL_GRAPH) {
        permute(model.message(), given, reordered.graph().nodes(), patches);
      } else if (model.field() == Fields.MODEL_METADATA) {
        patches.removeFieldIf(model, model.entry().getKey().startsWith(Annotations.ORDER_PREFIX));
      }
    }
    Map<String, String> record = new HashMap<>(reordered.metadata());
    record.keySet().removeIf(key -> !key.startsWith(Annotations.ORDER_PREFIX));
    patches.appendMetadata(model, MessageType.MODEL, record);
    return patches;
  }

  private static void permute(
      ProtoReader graph, List<Node> given, List<Node> reordered, BytePatches patches)
      throws IOException {
    List<Range> slots = new ArrayList<>();
    while (graph.seek(Fields.GRAPH_NODE)) {
      graph.skip();
      slots.add(Range.ofField(graph));
    }
    if (!slots.isEmpty() && slots.size() != given.size()) {
      throw new GraphException(
          "its nodes are stored in several pieces. Load and save it with onnx first.");
    }
    Map<Integer, Range> byId = new HashMap<>();
    slots.forEach(slot -> byId.put(given.get(byId.size()).id(), slot));
    for (int index = 0; index < slots.size(); index++) {
      patches.move(requireNonNull(byId.get(reordered.get(index).id())), slots.get(index));
    }
  }
}
