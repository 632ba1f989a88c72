package io.joulegraph.onnx.internal;

import com.google.protobuf.CodedInputStream;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.WireFormat;
import io.joulegraph.graph.internal.GraphException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Map;
import java.util.function.LongConsumer;

/**
 * A cursor over the fields of one protobuf message. A value that is not asked for is not touched.
 */
final class Wire {
  /** Protobuf's own limit, so no ONNX runtime reads deeper. A subgraph takes three levels. */
  private static final int DEEPEST = 100;

  private final ByteBuffer file;
  private final CodedInputStream stream;
  private final int origin;
  private final int length;
  private final int depth;

  private int tag;
  private int fieldStart;
  private int valueStart;
  private boolean unread;

  /** The outermost message: all that remains of the buffer. */
  static Wire over(ByteBuffer bytes) {
    return new Wire(bytes.slice(), 0, bytes.remaining(), 0);
  }

  private Wire(ByteBuffer file, int origin, int length, int depth) {
    if (depth > DEEPEST) {
      throw new GraphException(
          "it nests subgraphs or types more than "
              + DEEPEST
              + " messages deep, which ONNX runtimes refuse too. Flatten the model.");
    }
    this.file = file;
    this.stream = CodedInputStream.newInstance(file.slice(origin, length));
    this.origin = origin;
    this.length = length;
    this.depth = depth;
  }

  /** A second cursor, at the start of the same message. */
  Wire again() {
    return new Wire(file, origin, length, depth);
  }

  /** Moves to the next field; false at the end of the message. */
  boolean next() throws IOException {
    skip();
    fieldStart = position();
    tag = stream.readTag();
    valueStart = position();
    unread = tag != 0;
    return unread;
  }

  /** Moves to the next field with that number; false where there is none. */
  boolean seek(int field) throws IOException {
    while (next()) {
      if (field() == field) {
        return true;
      }
    }
    return false;
  }

  int field() {
    return WireFormat.getTagFieldNumber(tag);
  }

  /** Where in the file the current field's tag is. */
  int fieldStart() {
    return fieldStart;
  }

  /** Where in the file the current field's value is, or the length before it. */
  int valueStart() {
    return valueStart;
  }

  /** Where in the file this message's first field is. */
  int start() {
    return origin;
  }

  /** Where in the file this message ends. */
  int end() {
    return origin + length;
  }

  long integer() throws IOException {
    take(WireFormat.WIRETYPE_VARINT);
    return stream.readRawVarint64();
  }

  String text() throws IOException {
    take(WireFormat.WIRETYPE_LENGTH_DELIMITED);
    return stream.readString();
  }

  /** The value as a little-endian view of the file. */
  ByteBuffer bytes() throws IOException {
    int size = skipDelimited();
    return file.slice(position() - size, size).order(ByteOrder.LITTLE_ENDIAN);
  }

  Wire message() throws IOException {
    int size = skipDelimited();
    return new Wire(file, position() - size, size, depth + 1);
  }

  /** A {@code StringStringEntryProto}. */
  Map.Entry<String, String> entry() throws IOException {
    String key = "";
    String value = "";
    for (Wire entry = message(); entry.next(); ) {
      switch (entry.field()) {
        case Fields.ENTRY_KEY -> key = entry.text();
        case Fields.ENTRY_VALUE -> value = entry.text();
        default -> entry.skip();
      }
    }
    return Map.entry(key, value);
  }

  /** The numbers of a repeated field, packed or not; for a fixed-width type, their bits. */
  void numbers(int wireType, LongConsumer each) throws IOException {
    if (WireFormat.getTagWireType(tag) != WireFormat.WIRETYPE_LENGTH_DELIMITED) {
      take(wireType);
      each.accept(number(wireType));
      return;
    }
    take(WireFormat.WIRETYPE_LENGTH_DELIMITED);
    int outer = stream.pushLimit(stream.readRawVarint32());
    while (!stream.isAtEnd()) {
      each.accept(number(wireType));
    }
    stream.popLimit(outer);
  }

  /** Passes over the current value, unless it has been read. */
  void skip() throws IOException {
    if (unread && !stream.skipField(tag)) {
      throw new InvalidProtocolBufferException("a group ends that never began");
    }
    unread = false;
  }

  private long number(int wireType) throws IOException {
    return switch (wireType) {
      case WireFormat.WIRETYPE_FIXED32 -> stream.readRawLittleEndian32();
      case WireFormat.WIRETYPE_FIXED64 -> stream.readRawLittleEndian64();
      default -> stream.readRawVarint64();
    };
  }

  private int skipDelimited() throws IOException {
    take(WireFormat.WIRETYPE_LENGTH_DELIMITED);
    int size = stream.readRawVarint32();
    stream.skipRawBytes(size);
    return size;
  }

  private void take(int wireType) throws IOException {
    if (WireFormat.getTagWireType(tag) != wireType) {
      throw new InvalidProtocolBufferException("field " + field() + " has the wrong encoding");
    }
    unread = false;
  }

  /** Where in the file the cursor is: at the end of a field once its value is read. */
  int position() {
    return origin + stream.getTotalBytesRead();
  }
}
