package io.joulegraph.samediff.internal.file;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.StoredTensor;
import io.joulegraph.graph.internal.TensorData;
import io.joulegraph.samediff.internal.Nd4jDataTypes;
import io.joulegraph.samediff.internal.SameDiffVariable;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** Reads the shape of a stored array, and its contents only where they may decide shapes. */
final class FlatArrayReader {
  private static final int MOST_AXES = 32;
  private static final long EMPTY = 8;

  private FlatArrayReader() {}

  static StoredTensor read(FlatTable array) {
    // The rank, the sizes, the strides, then options, a stride for the whole, and the order.
    List<Long> info = array.numbers(FlatSlots.ARRAY_SHAPE, 8);
    if (info.isEmpty()
        || info.get(0) < 0
        || info.get(0) > MOST_AXES
        || info.size() < 2 * info.get(0) + 4) {
      throw new FlatTable.Damaged("the array at byte " + array.start() + " has no shape");
    }
    int rank = info.get(0).intValue();
    long[] sizes = info.subList(1, 1 + rank).stream().mapToLong(Long::longValue).toArray();
    if (Arrays.stream(sizes).anyMatch(size -> size < 0)) {
      throw new FlatTable.Damaged("the array at byte " + array.start() + " has a negative size");
    }
    Shape shape =
        rank == 0 && (info.get(info.size() - 3) & EMPTY) != 0 ? Shape.of(0) : Shape.of(sizes);
    DataType type = Nd4jDataTypes.of((int) array.number(FlatSlots.ARRAY_TYPE, 1));
    long count = shape.count();
    if (count == 0 || !array.has(FlatSlots.ARRAY_DATA)) {
      return new StoredTensor(type, shape, null);
    }
    ByteBuffer data =
        array
            .bytes(FlatSlots.ARRAY_DATA)
            .order(
                array.number(FlatSlots.ARRAY_BYTE_ORDER, 1) == 0
                    ? ByteOrder.LITTLE_ENDIAN
                    : ByteOrder.BIG_ENDIAN);
    if (Math.multiplyExact(count, type.bits() / 8) > data.limit()) {
      throw new FlatTable.Damaged(
          "the array at byte " + array.start() + " is shorter than its shape " + shape);
    }
    if (!SameDiffVariable.keepsValues(type, count)) {
      return new StoredTensor(type, shape, null);
    }
    List<Long> strides = info.subList(1 + rank, 1 + 2 * rank);
    return new StoredTensor(
        type,
        shape,
        values(data, type, (int) count).pick((int) count, index -> place(index, sizes, strides)));
  }

  private static int place(int index, long[] sizes, List<Long> strides) {
    long place = 0;
    long rest = index;
    for (int axis = sizes.length - 1; axis >= 0; axis--) {
      place += rest % sizes[axis] * strides.get(axis);
      rest /= sizes[axis];
    }
    return Math.toIntExact(place);
  }

  private static TensorData values(ByteBuffer data, DataType type, int count) {
    if (type.isFloating()) {
      return TensorData.ofReals(
          IntStream.range(0, count)
              .mapToDouble(
                  i -> type == DataType.FLOAT ? data.getFloat(4 * i) : data.getDouble(8 * i))
              .toArray());
    }
    long[] integers = new long[count];
    Arrays.setAll(
        integers,
        i ->
            switch (type.bits()) {
              case 8 -> data.get(i);
              case 16 -> data.getShort(2 * i);
              case 32 -> data.getInt(4 * i);
              default -> data.getLong(8 * i);
            });
    return TensorData.ofIntegers(integers);
  }
}
