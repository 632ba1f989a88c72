package io.joulegraph.onnx.internal.read;

import com.google.protobuf.WireFormat;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.StoredTensor;
import io.joulegraph.graph.internal.TensorData;
import io.joulegraph.onnx.internal.wire.ExternalDataFolder;
import io.joulegraph.onnx.internal.wire.Fields;
import io.joulegraph.onnx.internal.wire.ProtoReader;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** Reads a tensor's type and shape, and its values only where they are few. */
public final class TensorReader {
  /** The {@code data_location} of a tensor whose data is in another file. */
  public static final int EXTERNAL = 1;

  /** A tensor under the name that it was stored with. */
  record Named(String name, StoredTensor tensor) {}

  private final @Nullable ExternalDataFolder folder;

  TensorReader(@Nullable ExternalDataFolder folder) {
    this.folder = folder;
  }

  Named dense(ProtoReader wire) throws IOException {
    String name = "";
    DataType type = DataType.UNDEFINED;
    LongStream.Builder sizes = LongStream.builder();
    while (wire.next()) {
      switch (wire.field()) {
        case Fields.TENSOR_NAME -> name = wire.text();
        case Fields.TENSOR_TYPE -> type = DataType.ofNumber(wire.integer());
        case Fields.TENSOR_DIMS -> wire.numbers(WireFormat.WIRETYPE_VARINT, sizes);
        default -> wire.skip();
      }
    }
    Shape shape = shape(name, sizes);
    TensorData values =
        TensorDecoder.isKept(type, shape.count())
            ? values(wire.again(), type, (int) shape.count())
            : null;
    return new Named(name, new StoredTensor(type, shape, values));
  }

  /** A sparse tensor as the dense one that runtimes expand it to. */
  Named sparse(ProtoReader wire) throws IOException {
    Named entries = new Named("", new StoredTensor(DataType.UNDEFINED, Shape.SCALAR, null));
    TensorData indices = null;
    LongStream.Builder sizes = LongStream.builder();
    while (wire.next()) {
      switch (wire.field()) {
        case Fields.SPARSE_VALUES -> entries = dense(wire.message());
        case Fields.SPARSE_INDICES -> indices = dense(wire.message()).tensor().values();
        case Fields.SPARSE_DIMS -> wire.numbers(WireFormat.WIRETYPE_VARINT, sizes);
        default -> wire.skip();
      }
    }
    Shape shape = shape(entries.name(), sizes);
    DataType type = entries.tensor().type();
    TensorData given = entries.tensor().values();
    TensorData values =
        given != null && indices != null && TensorDecoder.isKept(type, shape.count())
            ? expand(type, shape, given, indices)
            : null;
    return new Named(entries.name(), new StoredTensor(type, shape, values));
  }

  private @Nullable TensorData values(ProtoReader wire, DataType type, int count)
      throws IOException {
    ByteBuffer raw = null;
    LongStream.Builder words = LongStream.builder();
    Map<String, String> external = new HashMap<>();
    boolean isExternal = false;
    while (wire.next()) {
      switch (wire.field()) {
        case Fields.TENSOR_RAW -> raw = wire.bytes(TensorDecoder.byteCount(type, count));
        case Fields.TENSOR_FLOATS -> wire.numbers(WireFormat.WIRETYPE_FIXED32, words);
        case Fields.TENSOR_DOUBLES -> wire.numbers(WireFormat.WIRETYPE_FIXED64, words);
        case Fields.TENSOR_INT32S, Fields.TENSOR_INT64S, Fields.TENSOR_UINT64S ->
            wire.numbers(WireFormat.WIRETYPE_VARINT, words);
        case Fields.TENSOR_LOCATION -> isExternal = wire.integer() == EXTERNAL;
        case Fields.TENSOR_EXTERNAL -> {
          Map.Entry<String, String> entry = wire.entry();
          external.put(entry.getKey(), entry.getValue());
        }
        default -> wire.skip();
      }
    }
    if (isExternal && folder != null && (raw == null || !raw.hasRemaining())) {
      raw = folder.read(external, TensorDecoder.byteCount(type, count));
    }
    return raw != null && raw.hasRemaining()
        ? TensorDecoder.ofBytes(type, count, raw)
        : TensorDecoder.ofWords(type, count, words.build().toArray());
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
      long place = 0;
      for (int axis = 0; axis < sizes.length; axis++) {
        long index = indices.integer(entry * sizes.length + axis);
        if (index < 0 || index >= sizes[axis]) {
          return null;
        }
        place = place * sizes[axis] + index;
      }
      integers[(int) place] = given.integer(entry);
      reals[(int) place] = given.real(entry);
    }
    return type.isFloating() ? TensorData.ofReals(reals) : TensorData.ofIntegers(integers);
  }

  private static Shape shape(String name, LongStream.Builder sizes) {
    long[] all = sizes.build().toArray();
    long count = 1;
    for (long size : all) {
      if (size < 0 || (size > 0 && count > Long.MAX_VALUE / size)) {
        throw new GraphException(
            "tensor '"
                + name
                + "' has the impossible shape "
                + Shape.of(all)
                + ". Export the model again.");
      }
      count *= size;
    }
    return Shape.of(all);
  }
}
