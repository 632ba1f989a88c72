package io.joulegraph.samediff.internal.file;

import static java.util.Objects.requireNonNull;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.StoredTensor;
import io.joulegraph.graph.internal.TensorData;
import io.joulegraph.graph.internal.frontend.TensorDecoder;
import io.joulegraph.samediff.internal.Nd4jDataTypes;
import io.joulegraph.samediff.internal.SameDiffVariable;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.function.IntUnaryOperator;

/** Reads the shape of a stored array, and its contents only where they may decide shapes. */
final class FlatArrayReader {
  private static final int MAX_RANK = 32;
  private static final long EMPTY = 8;

  private FlatArrayReader() {}

  static StoredTensor read(FlatTable array) {
    // The rank, the sizes, the strides, then options, a stride for the whole, and the order.
    long[] info = array.numbers(FlatSlots.ARRAY_SHAPE, 8).stream().mapToLong(n -> n).toArray();
    if (info.length == 0 || info[0] < 0 || info[0] > MAX_RANK || info.length < 2 * info[0] + 4) {
      throw damaged(array, "has no shape");
    }
    int rank = (int) info[0];
    long[] sizes = Arrays.copyOfRange(info, 1, 1 + rank);
    if (Arrays.stream(sizes).anyMatch(size -> size < 0)) {
      throw damaged(array, "has a negative size");
    }
    Shape shape = rank == 0 && (info[info.length - 3] & EMPTY) != 0 ? Shape.of(0) : Shape.of(sizes);
    DataType type = Nd4jDataTypes.of((int) array.number(FlatSlots.ARRAY_TYPE, 1));
    long count = shape.count();
    if (count == 0 || !array.has(FlatSlots.ARRAY_DATA)) {
      return new StoredTensor(type, shape, null);
    }
    boolean littleEndian = array.number(FlatSlots.ARRAY_BYTE_ORDER, 1) == 0;
    ByteBuffer data = array.bytes(FlatSlots.ARRAY_DATA);
    data.order(littleEndian ? ByteOrder.LITTLE_ENDIAN : ByteOrder.BIG_ENDIAN);
    long length = Math.multiplyExact(count, type.bits() / 8);
    if (length > data.limit()) {
      throw damaged(array, "is shorter than its shape " + shape);
    }
    if (!SameDiffVariable.keepsValues(type, count)) {
      return new StoredTensor(type, shape, null);
    }
    long[] strides = Arrays.copyOfRange(info, 1 + rank, 1 + 2 * rank);
    TensorData stored = TensorDecoder.ofBytes(type, (int) count, data.limit((int) length));
    IntUnaryOperator offset = index -> Math.toIntExact(shape.offset(index, strides));
    return new StoredTensor(type, shape, requireNonNull(stored).gather((int) count, offset));
  }

  private static FlatTable.Damaged damaged(FlatTable array, String fault) {
    return new FlatTable.Damaged("the array at byte " + array.start() + " " + fault);
  }
}
