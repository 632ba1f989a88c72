package io.joulegraph.onnx.internal.wire;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;

/**
 * A model's bytes, read on demand. Files are not mapped: a kernel may map megabytes around each
 * byte touched, which makes most of the weights resident, and Windows cannot replace a mapped file.
 */
public record ByteSource(long size, ByteSource.Reader reader) {
  /** Fills part of the buffer from a position; returns how many bytes, or -1 at the end. */
  public interface Reader {
    int read(ByteBuffer into, long position) throws IOException;
  }

  public static ByteSource of(FileChannel channel) throws IOException {
    return new ByteSource(channel.size(), channel::read);
  }

  /** What remains of the buffer. */
  public static ByteSource of(ByteBuffer buffer) {
    ByteBuffer bytes = buffer.slice();
    return new ByteSource(
        bytes.limit(),
        (into, position) -> {
          int count = into.remaining();
          into.put(bytes.slice((int) position, count));
          return count;
        });
  }

  /** The bytes from a position on. Skipping reads nothing. */
  public InputStream from(long start) {
    return new InputStream() {
      private long position = start;

      @Override
      public int read() throws IOException {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
      }

      @Override
      public int read(byte[] into, int offset, int length) throws IOException {
        if (position >= size) {
          return length == 0 ? 0 : -1;
        }
        int count =
            reader.read(
                ByteBuffer.wrap(into, offset, (int) Math.min(length, size - position)), position);
        if (count < 0) {
          throw new IOException("the file changed while it was being read");
        }
        position += count;
        return count;
      }

      @Override
      public long skip(long count) {
        long skipped = Math.max(0, Math.min(count, size - position));
        position += skipped;
        return skipped;
      }
    };
  }
}
