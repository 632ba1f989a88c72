package io.joulegraph.onnx.internal.write;

import com.google.protobuf.CodedOutputStream;
import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.onnx.internal.wire.ByteSource;
import io.joulegraph.onnx.internal.wire.MessageType;
import io.joulegraph.onnx.internal.wire.OnnxFile;
import io.joulegraph.onnx.internal.wire.ProtoReader;
import io.joulegraph.onnx.internal.wire.ProtoWriter;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.channels.WritableByteChannel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Changes to a file, in file order. The bytes between them are copied as they are. */
final class BytePatches {
  /** Shorter stretches are gathered, since each write is a system call. */
  private static final int BUFFER_BYTES = 1 << 16;

  /** Through a buffer that stays in the cache, a copy is faster than with transferTo. */
  private static final int TRANSFER_BYTES = 1 << 18;

  private record Edit(int from, int to, byte[] replacement) {}

  private final List<Edit> edits = new ArrayList<>();
  private long growth;

  /** A walk that edits one message. */
  interface Editor {
    void edit(ProtoReader message) throws IOException;
  }

  /** Plans the edits of a model, then writes the edited copy. */
  static void copy(Path input, OnnxFile.Parser<BytePatches> planner, WritableByteChannel out)
      throws IOException {
    try (FileChannel channel = OnnxFile.open(input)) {
      ByteSource source = ByteSource.of(channel);
      BytePatches edits = OnnxFile.parse(input.toString(), source, planner);
      if (source.size() + edits.growth > Integer.MAX_VALUE) {
        throw new GraphException(
            input
                + " would pass the 2 GiB that an ONNX file can be once written. Save it with external data first.");
      }
      edits.apply(channel, (int) source.size(), out);
    }
  }

  /** Edits the message in the parent's current field, and corrects its length. */
  void inside(ProtoReader parent, Editor editor) throws IOException {
    ProtoReader wire = parent.message();
    int mark = edits.size();
    long before = growth;
    editor.edit(wire);
    if (growth != before) {
      long length = wire.end() - wire.start() + growth - before;
      byte[] prefix = new byte[CodedOutputStream.computeUInt64SizeNoTag(length)];
      CodedOutputStream.newInstance(prefix).writeUInt64NoTag(length);
      replaceAt(mark, parent.valueStart(), wire.start(), prefix);
    }
  }

  /** In order of key, so that the bytes do not depend on the kind of map. */
  void appendMetadata(ProtoReader message, MessageType kind, Map<String, String> entries)
      throws IOException {
    replace(
        message.end(),
        message.end(),
        new ProtoWriter().entries(kind.metadataField(), new TreeMap<>(entries).entrySet()).done());
  }

  void replace(int from, int to, byte[] replacement) {
    replaceAt(edits.size(), from, to, replacement);
  }

  /**
   * An edit that lies before those made since {@code mark}, such as the length of their message.
   */
  private void replaceAt(int mark, int from, int to, byte[] replacement) {
    edits.add(mark, new Edit(from, to, replacement));
    growth += replacement.length - (to - from);
  }

  /** Writes the edited copy of a file of that size. */
  private void apply(FileChannel source, int size, WritableByteChannel out) throws IOException {
    InputStream original =
        new BufferedInputStream(new ByteSource(size, source::read).from(0), BUFFER_BYTES);
    OutputStream gathered = new BufferedOutputStream(Channels.newOutputStream(out), BUFFER_BYTES);
    byte[] stretch = new byte[BUFFER_BYTES];
    int position = 0;
    for (int i = 0; i <= edits.size(); i++) {
      Edit edit = i < edits.size() ? edits.get(i) : new Edit(size, size, new byte[0]);
      int length = edit.from() - position;
      if (length <= stretch.length) {
        original.readNBytes(stretch, 0, length);
        gathered.write(stretch, 0, length);
      } else {
        gathered.flush();
        transfer(source, position, edit.from(), out);
        original.skipNBytes(length);
      }
      gathered.write(edit.replacement());
      original.skipNBytes(edit.to() - edit.from());
      position = edit.to();
    }
    gathered.flush();
  }

  static void transfer(FileChannel source, long from, long to, WritableByteChannel out)
      throws IOException {
    ByteBuffer buffer = ByteBuffer.allocateDirect((int) Math.min(TRANSFER_BYTES, to - from));
    for (long position = from; position < to; ) {
      buffer.clear().limit((int) Math.min(buffer.capacity(), to - position));
      if (source.read(buffer, position) < 0) {
        throw new IOException("the model changed while it was being copied");
      }
      for (buffer.flip(); buffer.hasRemaining(); ) {
        position += out.write(buffer);
      }
    }
  }
}
