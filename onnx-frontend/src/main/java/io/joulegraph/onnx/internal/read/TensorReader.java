package io.joulegraph.onnx.internal.read;

import com.google.protobuf.WireFormat;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.StoredTensor;
import io.joulegraph.graph.internal.TensorData;
import io.joulegraph.graph.internal.frontend.TensorDecoder;
import io.joulegraph.onnx.internal.wire.ExternalDataFolder;
import io.joulegraph.onnx.internal.wire.Fields;
import io.joulegraph.onnx.internal.wire.ProtoReader;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;
import java.util.function.LongConsumer;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** Reads a tensor's type and shape, and its values only where they are few. */
public final class TensorReader {
  /** The {@code data_location} of a tensor whose data is in another file. */
  private static final int EXTERNAL = 1;

  /** Scales, bounds and exponents have at most this many floats. Larger tensors are weights. */
  private static final int MAX_FLOATS = 64;

  /** A tensor under the name that it was stored with. */
  record Named(String name, StoredTensor tensor) {}

  private final @Nullable ExternalDataFolder folder;

  public TensorReader(@Nullable ExternalDataFolder folder) {
    this.folder = folder;
  }

  Named dense(ProtoReader proto) throws IOException {
    String name = "";
    DataType type = DataType.UNDEFINED;
    LongStream.Builder sizes = LongStream.builder();
    while (proto.next()) {
      switch (proto.field()) {
        case Fields.TENSOR_NAME -> name = proto.text();
        case Fields.TENSOR_TYPE -> type = DataType.ofNumber(proto.integer());
        case Fields.TENSOR_DIMS -> proto.numbers(WireFormat.WIRETYPE_VARINT, sizes);
        default -> proto.skip();
      }
    }
    Shape shape = shape(name, sizes);
    TensorData values =
        mayDecideShapes(type, shape.count()) ? values(proto, type, (int) shape.count()) : null;
    return new Named(name, new StoredTensor(type, shape, values));
  }

  /** A sparse tensor as the dense one that runtimes expand it to. */
  Named sparse(ProtoReader proto) throws IOException {
    Named entries = new Named("", new StoredTensor(DataType.UNDEFINED, Shape.SCALAR, null));
    TensorData indices = null;
    LongStream.Builder sizes = LongStream.builder();
    while (proto.next()) {
      switch (proto.field()) {
        case Fields.SPARSE_VALUES -> entries = dense(proto.message());
        case Fields.SPARSE_INDICES -> indices = dense(proto.message()).tensor().values();
        case Fields.SPARSE_DIMS -> proto.numbers(WireFormat.WIRETYPE_VARINT, sizes);
        default -> proto.skip();
      }
    }
    Shape shape = shape(entries.name(), sizes);
    DataType type = entries.tensor().type();
    TensorData given = entries.tensor().values();
    TensorData values =
        given != null && indices != null && mayDecideShapes(type, shape.count())
            ? expand(type, shape, given, indices)
            : null;
    return new Named(entries.name(), new StoredTensor(type, shape, values));
  }

  private static boolean mayDecideShapes(DataType type, long count) {
    return switch (type) {
      case FLOAT, DOUBLE, FLOAT16, BFLOAT16 -> count <= MAX_FLOATS;
      case BOOL, INT2, UINT2, INT4, UINT4, INT8, UINT8 -> count <= TensorData.MAX_ELEMENTS;
      case INT16, UINT16, INT32, UINT32, INT64, UINT64 -> count <= TensorData.MAX_ELEMENTS;
      default -> false;
    };
  }

  private @Nullable TensorData values(ProtoReader proto, DataType type, int count)
      throws IOException {
    LongStream.Builder words = LongStream.builder();
    ByteBuffer raw = rawData(proto, TensorDecoder.byteCount(type, count), words);
    return raw != null
        ? TensorDecoder.ofBytes(type, count, raw)
        : TensorDecoder.ofWords(type, count, words.build().toArray());
  }

  /**
   * A tensor's bytes, inline or external; null if it has none or more than {@code length}. Data in
   * the typed fields goes to {@code words} instead.
   */
  public @Nullable ByteBuffer rawData(ProtoReader tensor, int length, LongConsumer words)
      throws IOException {
    ByteBuffer raw = null;
    for (ProtoReader proto = tensor.restart(); proto.next(); ) {
      switch (proto.field()) {
        case Fields.TENSOR_RAW -> raw = proto.bytes(length);
        case Fields.TENSOR_FLOATS -> proto.numbers(WireFormat.WIRETYPE_FIXED32, words);
        case Fields.TENSOR_DOUBLES -> proto.numbers(WireFormat.WIRETYPE_FIXED64, words);
        case Fields.TENSOR_INT32S, Fields.TENSOR_INT64S, Fields.TENSOR_UINT64S ->
            proto.numbers(WireFormat.WIRETYPE_VARINT, words);
        default -> proto.skip();
      }
    }
    if (raw != null && raw.hasRemaining()) {
      return raw;
    }
    Map<String, String> external = externalData(tensor);
    return folder == null || external.isEmpty() ? null : folder.read(external, length);
  }

  /** A tensor's {@code external_data} entries; empty unless its data is in another file. */
  public static Map<String, String> externalData(ProtoReader tensor) throws IOException {
    boolean external = tensor.integer(Fields.TENSOR_LOCATION).orElse(0) == EXTERNAL;
    Map<String, String> entries = new HashMap<>();
    for (ProtoReader proto = tensor.restart(); external && proto.seek(Fields.TENSOR_EXTERNAL); ) {
      proto.entryInto(entries);
    }
    return entries;
  }

  /** Each entry has one flat index, or one index for each axis. */
  private static @Nullable TensorData expand(
      DataType type, Shape shape, TensorData given, TensorData indices) {
    boolean flat = indices.count() == given.count();
    if (!flat && indices.count() != (long) given.count() * shape.rank()) {
      return null;
    }
    long[] sizes = flat ? new long[] {shape.count()} : shape.sizes();
    long[] integers = new long[(int) shape.count()];
    double[] reals = new double[integers.length];
    for (int entry = 0; entry < given.count(); entry++) {
      long offset = 0;
      for (int axis = 0; axis < sizes.length; axis++) {
        long index = indices.integer(entry * sizes.length + axis);
        if (index < 0 || index >= sizes[axis]) {
          return null;
        }
        offset = offset * sizes[axis] + index;
      }
      integers[(int) offset] = given.integer(entry);
      reals[(int) offset] = given.real(entry);
    }
    return type.isFloating() ? TensorData.ofReals(reals) : TensorData.ofIntegers(integers);
  }

  private static Shape shape(String name, LongStream.Builder sizes) {
    long[] all = sizes.build().toArray();
    long count = 1;
    for (long size : all) {
      if (size < 0 || (size > 0 && count > Long.MAX_VALUE / size)) {
        throw new GraphException(
            "tensor '%s' has the impossible shape %s. Export the model again."
                .formatted(name, Shape.of(all)));
      }
      count *= size;
    }
    return Shape.of(all);
  }
}
