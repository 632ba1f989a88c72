package io.joulegraph.onnx.internal.wire;

import com.google.protobuf.CodedOutputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.Collection;
import java.util.Map;

/** Writes the fields of one new protobuf message. */
public final class ProtoWriter {

  private static final int BUFFER_BYTES = 64;

  private final ByteArrayOutputStream bytes = new ByteArrayOutputStream();
  private final CodedOutputStream stream = CodedOutputStream.newInstance(bytes, BUFFER_BYTES);

  public ProtoWriter integer(int field, long value) throws IOException {
    stream.writeInt64(field, value);
    return this;
  }

  public void float32(int field, float value) throws IOException {
    stream.writeFloat(field, value);
  }

  public ProtoWriter text(int field, String value) throws IOException {
    return bytes(field, value.getBytes(StandardCharsets.UTF_8));
  }

  public ProtoWriter bytes(int field, byte[] value) throws IOException {
    stream.writeByteArray(field, value);
    return this;
  }

  public ProtoWriter entries(int field, Collection<Map.Entry<String, String>> entries)
      throws IOException {
    for (Map.Entry<String, String> entry : entries) {
      bytes(
          field,
          new ProtoWriter()
              .text(Fields.ENTRY_KEY, entry.getKey())
              .text(Fields.ENTRY_VALUE, entry.getValue())
              .toBytes());
    }
    return this;
  }

  public byte[] toBytes() throws IOException {
    stream.flush();
    return bytes.toByteArray();
  }
}
