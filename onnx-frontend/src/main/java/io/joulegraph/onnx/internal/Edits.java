package io.joulegraph.onnx.internal;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.channels.WritableByteChannel;
import java.util.ArrayList;
import java.util.List;

/** Changes to a file, in file order. The bytes between them are copied as they are. */
final class Edits {
  /** Shorter stretches are gathered, since each transfer is a system call. */
  private static final int BUFFER_BYTES = 1 << 16;

  private record Edit(int from, int to, byte[] replacement) {}

  private final List<Edit> edits = new ArrayList<>();
  private long growth;

  /** How many bytes the edits so far add to the file. */
  long growth() {
    return growth;
  }

  /** The place that the next edit will take. */
  int mark() {
    return edits.size();
  }

  void replace(int from, int to, byte[] replacement) {
    replaceAt(mark(), from, to, replacement);
  }

  /**
   * An edit that lies before those made since {@code mark}, such as the length of their message.
   */
  void replaceAt(int mark, int from, int to, byte[] replacement) {
    edits.add(mark, new Edit(from, to, replacement));
    growth += replacement.length - (to - from);
  }

  /** Writes the edited copy of a file of that size. */
  void apply(FileChannel source, int size, WritableByteChannel out) throws IOException {
    InputStream original =
        new BufferedInputStream(new Source(size, source::read).from(0), BUFFER_BYTES);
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

  private static void transfer(FileChannel source, long from, long to, WritableByteChannel out)
      throws IOException {
    for (long position = from; position < to; ) {
      if (source.size() < to) {
        throw new IOException("the model changed while it was being copied");
      }
      position += source.transferTo(position, to - position, out);
    }
  }
}
