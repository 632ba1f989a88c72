package io.joulegraph.passes.internal.lower;

import io.joulegraph.cost.element.Streaming.Access;
import io.joulegraph.graph.internal.Shape;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/** A tensor's layout in memory: the stride of each axis, in values. */
public final class Strides {
  private final long[] sizes;
  private final long[] strides;

  private Strides(long[] sizes, long[] strides) {
    this.sizes = sizes;
    this.strides = strides;
  }

  /** Row-major, with no gaps. */
  public static Strides dense(Shape shape) {
    long[] strides = new long[shape.rank()];
    for (int axis = 0; axis < strides.length; axis++) {
      strides[axis] = shape.count(axis + 1, strides.length);
    }
    return new Strides(shape.sizes(), strides);
  }

  /** An empty permutation reverses the axes, as in ONNX. */
  public Strides transposed(List<Long> permutation) {
    int rank = sizes.length;
    Strides result = new Strides(new long[rank], new long[rank]);
    for (int axis = 0; axis < rank; axis++) {
      int from =
          permutation.isEmpty() ? rank - 1 - axis : Math.floorMod(permutation.get(axis), rank);
      result.sizes[axis] = sizes[from];
      result.strides[axis] = strides[from];
    }
    return result;
  }

  /** A part of the same rank. */
  public Strides sliced(Shape part) {
    return new Strides(part.sizes(), strides);
  }

  /** One index taken along an axis, which then disappears. */
  public Strides selected(int axis) {
    Strides result = new Strides(new long[sizes.length - 1], new long[sizes.length - 1]);
    for (int to = 0; to < result.sizes.length; to++) {
      result.sizes[to] = sizes[to < axis ? to : to + 1];
      result.strides[to] = strides[to < axis ? to : to + 1];
    }
    return result;
  }

  /** Repeated along the axes that the target adds or widens. */
  public Strides broadcast(Shape target) {
    long[] widened = new long[target.rank()];
    for (int back = 1; back <= sizes.length; back++) {
      widened[widened.length - back] =
          sizes[sizes.length - back] == 1 ? 0 : strides[sizes.length - back];
    }
    return new Strides(target.sizes(), widened);
  }

  /** The same memory under another shape of as many values, unless that needs a copy. */
  public Optional<Strides> reshaped(Shape target) {
    // The tensor is a nest of evenly spaced runs. A new axis must lie within one of them.
    long[] result = new long[target.rank()];
    int from = sizes.length - 1;
    long left = 1;
    long stride = 1;
    for (int axis = target.rank() - 1; axis >= 0; axis--) {
      long size = target.size(axis);
      if (size > 1 && left == 1) {
        while (from >= 0 && (left == 1 || sizes[from] == 1 || strides[from] == stride * left)) {
          stride = left == 1 ? strides[from] : stride;
          left *= sizes[from--];
        }
      }
      if (size == 0 || left % size != 0) {
        return Optional.empty();
      }
      result[axis] = stride;
      stride *= size;
      left /= size;
    }
    return Optional.of(new Strides(target.sizes(), result));
  }

  /** The same order of axes in memory, with no gaps and no repeats. */
  public Strides packed() {
    long[] result = new long[sizes.length];
    for (int axis = 0; axis < sizes.length; axis++) {
      if (strides[axis] == 0 && sizes[axis] > 1) {
        return dense(Shape.of(sizes));
      }
      result[axis] = 1;
      for (int other = 0; other < sizes.length; other++) {
        if (strides[other] < strides[axis]) {
          result[axis] *= sizes[other];
        }
      }
    }
    return new Strides(sizes, result);
  }

  public boolean isDense() {
    return sameLayout(dense(Shape.of(sizes)));
  }

  /** Whether both have the same shape and every value at the same offset. */
  public boolean sameLayout(Strides other) {
    boolean same = Arrays.equals(sizes, other.sizes);
    for (int axis = 0; same && axis < sizes.length; axis++) {
      same = sizes[axis] <= 1 || strides[axis] == other.strides[axis];
    }
    return same;
  }

  /** Whether neighbours along an axis, counted from the end, are neighbours in memory. */
  public boolean isAdjacent(int axisFromEnd) {
    int axis = sizes.length + axisFromEnd;
    return axis < 0 || sizes[axis] == 1 || strides[axis] == 1;
  }

  /** How many different values it holds: fewer than its shape says where it is broadcast. */
  public long distinctValues() {
    long values = 1;
    for (int axis = 0; axis < sizes.length; axis++) {
      values *= strides[axis] == 0 ? 1 : sizes[axis];
    }
    return values;
  }

  /** How a kernel that writes row-major output reads it. */
  public Access access() {
    int last = sizes.length - 1;
    while (last >= 0 && sizes[last] == 1) {
      last--;
    }
    return isDense() ? Access.CONTIGUOUS : strides[last] <= 1 ? Access.INDEXED : Access.SCATTERED;
  }
}
