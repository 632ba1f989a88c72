package io.joulegraph.fuzz;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;

/** Damage that knows nothing of the format. */
final class ByteEdits {
  private ByteEdits() {}

  static byte[] apply(byte[] seed, Choices choices) {
    byte[] bytes = seed.clone();
    for (int left = choices.edits(); left > 0 && bytes.length > 0; left--) {
      int at = choices.below(bytes.length);
      switch (choices.below(8)) {
        case 0 -> bytes = Arrays.copyOf(bytes, at);
        case 1 -> {
          int from = choices.below(bytes.length);
          int length = Math.min(choices.below(64), bytes.length - Math.max(at, from));
          System.arraycopy(bytes, from, bytes, at, length);
        }
        case 2, 3, 4 -> {
          // FlatBuffers keep their sizes and offsets in aligned words.
          if ((at & ~3) + 4 <= bytes.length) {
            ByteBuffer.wrap(bytes)
                .order(ByteOrder.LITTLE_ENDIAN)
                .putInt(at & ~3, (int) choices.integer());
          }
        }
        default -> bytes[at] = (byte) choices.below(256);
      }
    }
    return bytes;
  }
}
