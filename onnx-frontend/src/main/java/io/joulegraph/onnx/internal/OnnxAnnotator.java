package io.joulegraph.onnx.internal;

import com.google.protobuf.CodedOutputStream;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.WireFormat;
import io.joulegraph.graph.internal.GraphException;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.WritableByteChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeMap;

/**
 * Copies a model with our metadata replaced. Nothing else changes but the lengths of the messages
 * around it: not even the IR version, as readers accept node metadata under any.
 */
public final class OnnxAnnotator {
  private static final byte[] NOTHING = new byte[0];

  private final Annotations annotations;
  private final Edits edits = new Edits();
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
    try (FileChannel channel = ModelFile.open(input)) {
      Source source = Source.of(channel);
      Edits edits = ModelFile.parse(input.toString(), source, new OnnxAnnotator(annotations)::plan);
      if (source.size() + edits.growth() > Integer.MAX_VALUE) {
        throw new GraphException(
            input
                + " would pass the 2 GiB that an ONNX file can be once annotated. Save it with external data first.");
      }
      edits.apply(channel, (int) source.size(), out);
    }
  }

  private Edits plan(Wire model) throws IOException {
    if (!model.again().seek(Fields.MODEL_GRAPH)) {
      throw new InvalidProtocolBufferException("no graph");
    }
    rewrite(model, Message.MODEL, true);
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
  private void rewrite(Wire wire, Message kind, boolean numbered) throws IOException {
    Map<String, String> entries = kind == Message.MODEL ? annotations.model() : Map.of();
    if (kind == Message.NODE && numbered) {
      entries = annotations.byNodeId().getOrDefault(nodeCount++, Map.of());
    }
    while (wire.next()) {
      Message child = kind.child(wire.field());
      if (wire.field() == kind.metadataField()) {
        if (wire.entry().getKey().startsWith(Annotations.PREFIX)) {
          edits.replace(wire.fieldStart(), wire.position(), NOTHING);
        }
      } else if (child != null && child != Message.TENSOR) {
        rewriteField(
            wire, child, numbered && child != Message.FUNCTION && child != Message.TRAINING);
      }
    }
    if (!entries.isEmpty()) {
      edits.replace(wire.end(), wire.end(), encode(kind.metadataField(), entries));
    }
  }

  private void rewriteField(Wire parent, Message kind, boolean numbered) throws IOException {
    Wire wire = parent.message();
    int mark = edits.mark();
    long before = edits.growth();
    rewrite(wire, kind, numbered);
    if (edits.growth() != before) {
      long length = wire.end() - wire.start() + edits.growth() - before;
      byte[] prefix = new byte[CodedOutputStream.computeUInt64SizeNoTag(length)];
      CodedOutputStream.newInstance(prefix).writeUInt64NoTag(length);
      edits.replaceAt(mark, parent.valueStart(), wire.start(), prefix);
    }
  }

  /** In order of key, so that the bytes do not depend on the kind of map. */
  private static byte[] encode(int field, Map<String, String> entries) throws IOException {
    Map<String, String> sorted = new TreeMap<>(entries);
    int size = 0;
    for (Map.Entry<String, String> entry : sorted.entrySet()) {
      int length = length(entry);
      size +=
          CodedOutputStream.computeTagSize(field)
              + CodedOutputStream.computeUInt32SizeNoTag(length)
              + length;
    }
    byte[] bytes = new byte[size];
    CodedOutputStream stream = CodedOutputStream.newInstance(bytes);
    for (Map.Entry<String, String> entry : sorted.entrySet()) {
      stream.writeTag(field, WireFormat.WIRETYPE_LENGTH_DELIMITED);
      stream.writeUInt32NoTag(length(entry));
      stream.writeByteArray(Fields.ENTRY_KEY, utf8(entry.getKey()));
      stream.writeByteArray(Fields.ENTRY_VALUE, utf8(entry.getValue()));
    }
    return bytes;
  }

  private static int length(Map.Entry<String, String> entry) {
    return CodedOutputStream.computeByteArraySize(Fields.ENTRY_KEY, utf8(entry.getKey()))
        + CodedOutputStream.computeByteArraySize(Fields.ENTRY_VALUE, utf8(entry.getValue()));
  }

  private static byte[] utf8(String text) {
    return text.getBytes(StandardCharsets.UTF_8);
  }
}
