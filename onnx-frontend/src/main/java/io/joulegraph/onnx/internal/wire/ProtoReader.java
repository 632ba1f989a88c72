package io.joulegraph.onnx.internal.wire;

import com.google.protobuf.CodedInputStream;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.WireFormat;
import io.joulegraph.graph.internal.GraphException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * A cursor over the fields of one protobuf message. A value that is not asked for is not touched.
 */
public final class ProtoReader {
  /** Protobuf's own limit, so no ONNX runtime reads deeper. A subgraph takes three levels. */
  private static final int MAX_DEPTH = 100;

  /** A message up to this long is fetched whole; a longer one is streamed, and may be skipped. */
  private static final int FETCHED_BYTES = 1 << 16;

  /** Bytes of the file that are in memory, and where in the file they start. */
  private record Fetched(byte[] bytes, int origin) {}

  private final ByteSource source;
  private final @Nullable Fetched fetched;
  private final CodedInputStream stream;
  private final int origin;
  private final int length;
  private final int depth;

  private int tag;
  private int fieldStart;
  private int valueStart;
  private boolean unread;

  /** The outermost message. */
  public static ProtoReader over(ByteSource source) throws IOException {
    return new ProtoReader(source, null, 0, Math.toIntExact(source.size()), 0);
  }

  private ProtoReader(
      ByteSource source, @Nullable Fetched fetched, int origin, int length, int depth)
      throws IOException {
    if (depth > MAX_DEPTH) {
      throw new GraphException(
          "it nests subgraphs or types more than "
              + MAX_DEPTH
              + " messages deep, which ONNX runtimes refuse too. Flatten the model.");
    }
    this.source = source;
    this.fetched = fetched;
    if (fetched == null) {
      this.stream = CodedInputStream.newInstance(source.from(origin));
      stream.pushLimit(length);
    } else {
      this.stream =
          CodedInputStream.newInstance(fetched.bytes(), origin - fetched.origin(), length);
    }
    this.origin = origin;
    this.length = length;
    this.depth = depth;
  }

  /** A second cursor, at the start of the same message. */
  public ProtoReader restart() throws IOException {
    return new ProtoReader(source, fetched, origin, length, depth);
  }

  /** Moves to the next field; false at the end of the message. */
  public boolean next() throws IOException {
    skip();
    fieldStart = position();
    tag = stream.readTag();
    valueStart = position();
    unread = tag != 0;
    return unread;
  }

  /** Moves to the next field with that number; false where there is none. */
  public boolean seek(int field) throws IOException {
    while (next()) {
      if (field() == field) {
        return true;
      }
    }
    return false;
  }

  public int field() {
    return WireFormat.getTagFieldNumber(tag);
  }

  /** Where in the file the current field's tag is. */
  public int fieldStart() {
    return fieldStart;
  }

  /** Where in the file the current field's value is, or the length before it. */
  public int valueStart() {
    return valueStart;
  }

  /** Where in the file this message's first field is. */
  public int start() {
    return origin;
  }

  /** Where in the file this message ends. */
  public int end() {
    return origin + length;
  }

  public long integer() throws IOException {
    take(WireFormat.WIRETYPE_VARINT);
    return stream.readRawVarint64();
  }

  public String text() throws IOException {
    return new String(stream.readRawBytes(delimitedSize()), StandardCharsets.UTF_8);
  }

  /** The value, little-endian; absent, and not read, where it is longer than {@code maxBytes}. */
  public @Nullable ByteBuffer bytes(int maxBytes) throws IOException {
    int size = delimitedSize();
    if (size > maxBytes) {
      stream.skipRawBytes(size);
      return null;
    }
    return ByteBuffer.wrap(stream.readRawBytes(size)).order(ByteOrder.LITTLE_ENDIAN);
  }

  public ProtoReader message() throws IOException {
    int size = delimitedSize();
    int start = position();
    if (fetched == null && size <= FETCHED_BYTES) {
      return new ProtoReader(
          source, new Fetched(stream.readRawBytes(size), start), start, size, depth + 1);
    }
    stream.skipRawBytes(size);
    return new ProtoReader(source, fetched, start, size, depth + 1);
  }

  /** A {@code StringStringEntryProto}. */
  public Map.Entry<String, String> entry() throws IOException {
    String key = "";
    String value = "";
    for (ProtoReader entry = message(); entry.next(); ) {
      switch (entry.field()) {
        case Fields.ENTRY_KEY -> key = entry.text();
        case Fields.ENTRY_VALUE -> value = entry.text();
        default -> entry.skip();
      }
    }
    return Map.entry(key, value);
  }

  public void entryInto(Map<String, String> entries) throws IOException {
    Map.Entry<String, String> entry = entry();
    entries.put(entry.getKey(), entry.getValue());
  }

  /** Every message in that field. Like the two lookups below, it does not move this cursor. */
  public List<ProtoReader> messages(int field) throws IOException {
    List<ProtoReader> found = new ArrayList<>();
    for (ProtoReader scan = restart(); scan.seek(field); ) {
      found.add(scan.message());
    }
    return found;
  }

  /** As in protobuf, the last occurrence of a field holds. */
  public String text(int field) throws IOException {
    String value = "";
    for (ProtoReader scan = restart(); scan.seek(field); ) {
      value = scan.text();
    }
    return value;
  }

  public OptionalLong integer(int field) throws IOException {
    OptionalLong value = OptionalLong.empty();
    for (ProtoReader scan = restart(); scan.seek(field); ) {
      value = OptionalLong.of(scan.integer());
    }
    return value;
  }

  /** The numbers of a repeated field, packed or not; for a fixed-width type, their bits. */
  public void numbers(int wireType, LongConsumer each) throws IOException {
    if (WireFormat.getTagWireType(tag) != WireFormat.WIRETYPE_LENGTH_DELIMITED) {
      take(wireType);
      each.accept(number(wireType));
      return;
    }
    int outer = stream.pushLimit(delimitedSize());
    while (!stream.isAtEnd()) {
      each.accept(number(wireType));
    }
    stream.popLimit(outer);
  }

  /** Passes over the current value, unless it has been read. */
  public void skip() throws IOException {
    if (unread && WireFormat.getTagWireType(tag) == WireFormat.WIRETYPE_LENGTH_DELIMITED) {
      stream.skipRawBytes(delimitedSize());
    } else if (unread && !stream.skipField(tag)) {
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

  private int delimitedSize() throws IOException {
    take(WireFormat.WIRETYPE_LENGTH_DELIMITED);
    long size = stream.readRawVarint64();
    if (size < 0 || size > end() - position()) {
      throw new InvalidProtocolBufferException("field " + field() + " runs past its message");
    }
    return (int) size;
  }

  private void take(int wireType) throws IOException {
    if (WireFormat.getTagWireType(tag) != wireType) {
      throw new InvalidProtocolBufferException("field " + field() + " has the wrong encoding");
    }
    unread = false;
  }

  /** Where in the file the cursor is: at the end of a field once its value is read. */
  public int position() {
    return origin + stream.getTotalBytesRead();
  }
}
