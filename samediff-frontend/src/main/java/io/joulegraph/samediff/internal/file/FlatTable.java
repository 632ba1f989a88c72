package io.joulegraph.samediff.internal.file;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;

/**
 * A FlatBuffers table, its fields named by slot. The Java runtime of FlatBuffers trusts its input;
 * here every offset and length is checked, and one that is out of place is {@link Damaged}.
 */
final class FlatTable {
  /** A structure that is not valid FlatBuffers. */
  static final class Damaged extends RuntimeException {
    private static final long serialVersionUID = 1L;

    Damaged(String what) {
      super(what, null, false, false);
    }
  }

  /**
   * The bytes of a file. Many offsets can point to one long vector, so the total read is bounded.
   */
  private static final class Buffer {
    private final ByteBuffer bytes;
    private long readBudget;

    Buffer(ByteBuffer bytes) {
      this.bytes = bytes.slice().order(ByteOrder.LITTLE_ENDIAN);
      this.readBudget = 4L * this.bytes.limit();
    }
  }

  private final Buffer source;
  private final int start;
  private final int vtable;

  private FlatTable(Buffer source, int start) {
    this.source = source;
    this.start = start;
    this.vtable = within(source, (long) start - source.bytes.getInt(start), 4);
    within(source, vtable, Short.toUnsignedInt(source.bytes.getShort(vtable)));
  }

  static FlatTable root(ByteBuffer bytes) {
    Buffer source = new Buffer(bytes);
    return new FlatTable(source, follow(source, within(source, 0, 4)));
  }

  /** Its position in the file. */
  int start() {
    return start;
  }

  int slots() {
    return Short.toUnsignedInt(source.bytes.getShort(vtable)) / 2 - 2;
  }

  boolean has(int slot) {
    return slot < slots() && offset(slot) != 0;
  }

  /** A whole number of so many bytes; 0 where it is absent. */
  long number(int slot, int width) {
    return has(slot) ? numberAt(field(slot, width), width) : 0;
  }

  /** The position of the string, vector or table that a field points to. */
  int target(int slot) {
    if (!has(slot)) {
      throw new Damaged("a required field is missing at byte " + start);
    }
    return follow(source, field(slot, 4));
  }

  FlatTable table(int slot) {
    return new FlatTable(source, target(slot));
  }

  String text(int slot) {
    return textAt(target(slot));
  }

  /** A vector of bytes, not copied. */
  ByteBuffer bytes(int slot) {
    int at = target(slot);
    return source.bytes.slice(at + 4, length(at, 1));
  }

  List<Long> numbers(int slot, int width) {
    return vector(slot, width, at -> numberAt(at, width));
  }

  List<Double> doubles(int slot) {
    return vector(slot, 8, source.bytes::getDouble);
  }

  List<String> texts(int slot) {
    return vector(slot, 4, at -> textAt(follow(source, at)));
  }

  List<FlatTable> tables(int slot) {
    return vector(slot, 4, at -> new FlatTable(source, follow(source, at)));
  }

  private <T> List<T> vector(int slot, int width, IntFunction<T> element) {
    if (!has(slot)) {
      return List.of();
    }
    int at = target(slot);
    int length = length(at, width);
    List<T> elements = new ArrayList<>();
    for (int i = 0; i < length; i++) {
      elements.add(element.apply(at + 4 + i * width));
    }
    return elements;
  }

  private String textAt(int at) {
    byte[] text = new byte[length(at, 1)];
    source.bytes.get(at + 4, text);
    return new String(text, StandardCharsets.UTF_8);
  }

  private int length(int at, int width) {
    long length = Integer.toUnsignedLong(source.bytes.getInt(at));
    within(source, at + 4L, length * width);
    source.readBudget -= length * width;
    if (source.readBudget < 0) {
      throw new Damaged("its lists overlap at byte " + at);
    }
    return (int) length;
  }

  private long numberAt(int at, int width) {
    return width == 1
        ? source.bytes.get(at)
        : width == 4 ? source.bytes.getInt(at) : source.bytes.getLong(at);
  }

  private int offset(int slot) {
    return Short.toUnsignedInt(source.bytes.getShort(vtable + 4 + 2 * slot));
  }

  private int field(int slot, int width) {
    return within(source, (long) start + offset(slot), width);
  }

  private static int follow(Buffer source, int at) {
    return within(source, at + Integer.toUnsignedLong(source.bytes.getInt(at)), 4);
  }

  private static int within(Buffer source, long at, long length) {
    if (at < 0 || at + length > source.bytes.limit()) {
      throw new Damaged("it points to byte " + (at + length) + " and has " + source.bytes.limit());
    }
    return (int) at;
  }
}
