package io.joulegraph.samediff.internal.file;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.StoredTensor;
import io.joulegraph.graph.internal.Values;
import io.joulegraph.samediff.internal.ElementTypes;
import io.joulegraph.samediff.internal.Variable;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** Reads the shape of a stored array, and its contents only where they may decide shapes. */
final class FlatArrays {
  private static final int MOST_AXES = 32;
  private static final long EMPTY = 8;

  private FlatArrays() {}

  static StoredTensor read(Table array) {
    // The rank, the sizes, the strides, then options, a stride for the whole, and the order.
    List<Long> info = array.numbers(Slots.ARRAY_SHAPE, 8);
    if (info.isEmpty()
        || info.get(0) < 0
        || info.get(0) > MOST_AXES
        || info.size() < 2 * info.get(0) + 4) {
      throw new Table.Damaged("the array at byte " + array.start() + " has no shape");
    }
    int rank = info.get(0).intValue();
    long[] sizes = info.subList(1, 1 + rank).stream().mapToLong(Long::longValue).toArray();
    if (Arrays.stream(sizes).anyMatch(size -> size < 0)) {
      throw new Table.Damaged("the array at byte " + array.start() + " has a negative size");
    }
    Shape shape =
        rank == 0 && (info.get(info.size() - 3) & EMPTY) != 0 ? Shape.of(0) : Shape.of(sizes);
    DataType type = ElementTypes.of((int) array.number(Slots.ARRAY_TYPE, 1));
    long count = shape.count();
    if (count == 0 || !array.has(Slots.ARRAY_DATA)) {
      return new StoredTensor(type, shape, null);
    }
    ByteBuffer data =
        array
            .bytes(Slots.ARRAY_DATA)
            .order(
                array.number(Slots.ARRAY_BYTE_ORDER, 1) == 0
                    ? ByteOrder.LITTLE_ENDIAN
                    : ByteOrder.BIG_ENDIAN);
    if (Math.multiplyExact(count, type.bits() / 8) > data.limit()) {
      throw new Table.Damaged(
          "the array at byte " + array.start() + " is shorter than its shape " + shape);
    }
    if (!Variable.keepsValues(type, count)) {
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

  private static Values values(ByteBuffer data, DataType type, int count) {
    if (type.isFloating()) {
      return Values.ofReals(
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
    return Values.ofIntegers(integers);
  }
}
