package io.joulegraph.onnx.internal.write;

import com.google.protobuf.InvalidProtocolBufferException;
import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.frontend.Annotations;
import io.joulegraph.graph.internal.frontend.ModelSource;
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

  private final Annotations annotations;
  private final BytePatches patches = new BytePatches();
  private int nodeCount;

  private OnnxAnnotator(Annotations annotations) {
    this.annotations = annotations;
  }

  /** Implements {@link ModelSource.AnnotationWriter}. */
  public static void write(Path input, Annotations annotations, WritableByteChannel out)
      throws IOException {
    BytePatches.copy(input, new OnnxAnnotator(annotations)::plan, out);
  }

  private BytePatches plan(ProtoReader model) throws IOException {
    if (!model.restart().seek(Fields.MODEL_GRAPH)) {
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
    return patches;
  }

  /** {@code numbered} is false inside functions and training graphs, whose nodes have no id. */
  private void rewrite(ProtoReader proto, MessageType kind, boolean numbered) throws IOException {
    Map<String, String> entries = kind == MessageType.MODEL ? annotations.model() : Map.of();
    if (kind == MessageType.NODE && numbered) {
      entries = annotations.byNodeId().getOrDefault(nodeCount++, Map.of());
    }
    while (proto.next()) {
      MessageType child = kind.child(proto.field());
      if (proto.field() == kind.metadataField()) {
        patches.removeFieldIf(proto, Annotations.isOfEstimate(proto.entry().getKey()));
      } else if (child != null && child != MessageType.TENSOR) {
        boolean hasIds = numbered && child != MessageType.FUNCTION && child != MessageType.TRAINING;
        patches.editNested(proto, inner -> rewrite(inner, child, hasIds));
      }
    }
    if (!entries.isEmpty()) {
      patches.appendMetadata(proto, kind, entries);
    }
  }
}
