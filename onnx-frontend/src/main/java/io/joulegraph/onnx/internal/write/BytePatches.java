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
import org.jspecify.annotations.Nullable;

/** Patches to a file, in file order. The bytes between them are copied as they are. */
final class BytePatches {
  /** Shorter ranges are buffered, since each write is a system call. */
  private static final int BUFFER_BYTES = 1 << 16;

  /** Through a buffer that stays in the cache, a copy is faster than with transferTo. */
  private static final int TRANSFER_BYTES = 1 << 18;

  private static final byte[] NOTHING = new byte[0];

  /** The bytes of the input from {@code from} up to, but without, {@code to}. */
  record Range(int from, int to) {
    /** The reader's current field, whose value must have been read or skipped. */
    static Range ofField(ProtoReader reader) {
      return new Range(reader.fieldStart(), reader.position());
    }
  }

  /**
   * Replaces a range with new bytes, or with another range of the input if {@code moved} is set.
   */
  private record Patch(int from, int to, byte[] replacement, @Nullable Range moved) {}

  private final List<Patch> edits = new ArrayList<>();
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
      BytePatches patches = OnnxFile.parse(input.toString(), source, planner);
      if (source.size() + patches.growth > Integer.MAX_VALUE) {
        throw new GraphException(
            input
                + " would pass the 2 GiB that an ONNX file can be once written. Save it with external data first.");
      }
      patches.apply(channel, (int) source.size(), out);
    }
  }

  /** Edits the message in the parent's current field, and corrects its length. */
  void editNested(ProtoReader parent, Editor editor) throws IOException {
    ProtoReader proto = parent.message();
    int mark = edits.size();
    long before = growth;
    editor.edit(proto);
    if (growth != before) {
      long length = proto.end() - proto.start() + growth - before;
      byte[] prefix = new byte[CodedOutputStream.computeUInt64SizeNoTag(length)];
      CodedOutputStream.newInstance(prefix).writeUInt64NoTag(length);
      replaceAt(mark, parent.valueStart(), proto.start(), prefix);
    }
  }

  /** In order of key, so that the bytes do not depend on the kind of map. */
  void appendMetadata(ProtoReader message, MessageType kind, Map<String, String> entries)
      throws IOException {
    var sorted = new TreeMap<>(entries).entrySet();
    append(message, new ProtoWriter().entries(kind.metadataField(), sorted));
  }

  void append(ProtoReader message, ProtoWriter fields) throws IOException {
    replaceAt(edits.size(), message.end(), message.end(), fields.toBytes());
  }

  /** Replaces the reader's current field, whose value must have been read. */
  void replaceField(ProtoReader reader, ProtoWriter fields) throws IOException {
    replaceAt(edits.size(), reader.fieldStart(), reader.position(), fields.toBytes());
  }

  void removeFieldIf(ProtoReader reader, boolean removed) {
    if (removed) {
      replaceAt(edits.size(), reader.fieldStart(), reader.position(), NOTHING);
    }
  }

  /** The moves within one message must permute its fields, so that its length stays. */
  void move(Range source, Range target) {
    edits.add(new Patch(target.from(), target.to(), NOTHING, source));
  }

  /** Inserts a patch before those made since {@code mark}, such as the length of their message. */
  private void replaceAt(int mark, int from, int to, byte[] replacement) {
    edits.add(mark, new Patch(from, to, replacement, null));
    growth += replacement.length - (to - from);
  }

  /** Writes the edited copy of a file of that size. */
  private void apply(FileChannel source, int size, WritableByteChannel out) throws IOException {
    InputStream original =
        new BufferedInputStream(new ByteSource(size, source::read).from(0), BUFFER_BYTES);
    OutputStream buffered = new BufferedOutputStream(Channels.newOutputStream(out), BUFFER_BYTES);
    byte[] chunk = new byte[BUFFER_BYTES];
    int position = 0;
    for (int i = 0; i <= edits.size(); i++) {
      Patch patch = i < edits.size() ? edits.get(i) : new Patch(size, size, NOTHING, null);
      int length = patch.from() - position;
      if (length <= chunk.length) {
        original.readNBytes(chunk, 0, length);
        buffered.write(chunk, 0, length);
      } else {
        buffered.flush();
        transfer(source, position, patch.from(), out);
        original.skipNBytes(length);
      }
      buffered.write(patch.replacement());
      if (patch.moved() != null) {
        buffered.flush();
        transfer(source, patch.moved().from(), patch.moved().to(), out);
      }
      original.skipNBytes(patch.to() - patch.from());
      position = patch.to();
    }
    buffered.flush();
  }

  private static void transfer(FileChannel source, long from, long to, WritableByteChannel out)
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
