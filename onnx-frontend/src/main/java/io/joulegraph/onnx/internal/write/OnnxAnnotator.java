package io.joulegraph.onnx.internal.write;

import com.google.protobuf.InvalidProtocolBufferException;
import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.frontend.Annotations;
import io.joulegraph.onnx.internal.wire.Fields;
import io.joulegraph.onnx.internal.wire.MessageType;
import io.joulegraph.onnx.internal.wire.ProtoReader;
import java.io.IOException;
import java.nio.channels.WritableByteChannel;
import java.nio.file.Path;
import java.util.Map;

/**
 * Copies a model with our metadata replaced. Nothing else changes but the lengths of the messages
 * around it: not even the IR version, as readers accept node metadata under any.
 */
public final class OnnxAnnotator {
  private static final byte[] NOTHING = new byte[0];

  private final Annotations annotations;
  private final BytePatches edits = new BytePatches();
  private int nodeCount;

  private OnnxAnnotator(Annotations annotations) {
    this.annotations = annotations;
  }

  /**
   * Writes the annotated model to a blocking channel, which stays open and must not lead to the
   * input. A model that cannot be annotated is a {@link GraphException}, thrown before anything is
   * written.
   *
   * @throws IOException if the copy fails
   */
  public static void write(Path input, Annotations annotations, WritableByteChannel out)
      throws IOException {
    BytePatches.copy(input, new OnnxAnnotator(annotations)::plan, out);
  }

  private BytePatches plan(ProtoReader model) throws IOException {
    if (!model.again().seek(Fields.MODEL_GRAPH)) {
      throw new InvalidProtocolBufferException("no graph");
    }
    rewrite(model, MessageType.MODEL, true);
    for (int id : annotations.byNodeId().keySet()) {
      if (id < 0 || id >= nodeCount) {
        throw new GraphException(
            "it has no node number "
                + id
                + ", so it has changed since it was estimated. Estimate it again.");
      }
    }
    return edits;
  }

  /** {@code numbered} is false inside functions and training graphs, whose nodes have no id. */
  private void rewrite(ProtoReader wire, MessageType kind, boolean numbered) throws IOException {
    Map<String, String> entries = kind == MessageType.MODEL ? annotations.model() : Map.of();
    if (kind == MessageType.NODE && numbered) {
      entries = annotations.byNodeId().getOrDefault(nodeCount++, Map.of());
    }
    while (wire.next()) {
      MessageType child = kind.child(wire.field());
      if (wire.field() == kind.metadataField()) {
        String key = wire.entry().getKey();
        if (key.startsWith(Annotations.PREFIX)
            && !key.startsWith(Annotations.FUSION_PREFIX)
            && !key.startsWith(Annotations.ORDER_PREFIX)) {
          edits.replace(wire.fieldStart(), wire.position(), NOTHING);
        }
      } else if (child != null && child != MessageType.TENSOR) {
        boolean hasIds = numbered && child != MessageType.FUNCTION && child != MessageType.TRAINING;
        edits.inside(wire, inner -> rewrite(inner, child, hasIds));
      }
    }
    if (!entries.isEmpty()) {
      edits.appendMetadata(wire, kind, entries);
    }
  }
}
