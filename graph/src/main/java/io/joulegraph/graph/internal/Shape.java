package io.joulegraph.graph.internal;

import java.util.Arrays;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The sizes of a tensor, all of them known. */
public final class Shape {
  public static final Shape SCALAR = new Shape(new long[0]);

  private final long[] sizes;

  private Shape(long[] sizes) {
    this.sizes = sizes;
  }

  public static Shape of(long... sizes) {
    return new Shape(sizes.clone());
  }

  public int rank() {
    return sizes.length;
  }

  /** The size of an axis; a negative one counts from the end. */
  public long size(int axis) {
    return sizes[axis < 0 ? axis + sizes.length : axis];
  }

  public long[] sizes() {
    return sizes.clone();
  }

  /** The number of elements. Throws {@link ArithmeticException} on overflow. */
  public long count() {
    return count(0, sizes.length);
  }

  /** The product of the axes from {@code from} up to, but without, {@code to}. */
  public long count(int from, int to) {
    long count = 1;
    for (int axis = from; axis < to; axis++) {
      count = Math.multiplyExact(count, sizes[axis]);
    }
    return count;
  }

  /** The row-major strides, in elements. */
  public long[] strides() {
    long[] strides = new long[sizes.length];
    for (int axis = 0; axis < strides.length; axis++) {
      strides[axis] = count(axis + 1, strides.length);
    }
    return strides;
  }

  /** Where the element with that row-major index lies in a buffer with the given strides. */
  public long offset(long index, long[] strides) {
    long offset = 0;
    long rest = index;
    for (int axis = strides.length - 1; axis >= 0; axis--) {
      offset += rest % sizes[axis] * strides[axis];
      rest /= sizes[axis];
    }
    return offset;
  }

  /** This shape with one size replaced; a negative axis counts from the end. */
  public Shape with(int axis, long size) {
    long[] changed = sizes.clone();
    changed[axis < 0 ? axis + sizes.length : axis] = size;
    return new Shape(changed);
  }

  /** This shape without one axis; a negative axis counts from the end. */
  public Shape without(int axis) {
    int index = axis < 0 ? axis + sizes.length : axis;
    return axes(0, index).followedBy(axes(index + 1, sizes.length));
  }

  /** This shape with a new axis at that index. */
  public Shape inserting(int axis, long size) {
    return axes(0, axis).followedBy(of(size)).followedBy(axes(axis, sizes.length));
  }

  /** The axes from {@code from} up to, but without, {@code to}. */
  public Shape axes(int from, int to) {
    Objects.checkFromToIndex(from, to, sizes.length);
    return new Shape(Arrays.copyOfRange(sizes, from, to));
  }

  public Shape followedBy(Shape other) {
    long[] both = Arrays.copyOf(sizes, sizes.length + other.sizes.length);
    System.arraycopy(other.sizes, 0, both, sizes.length, other.sizes.length);
    return new Shape(both);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Shape shape && Arrays.equals(sizes, shape.sizes);
  }

  @Override
  public int hashCode() {
    return Arrays.hashCode(sizes);
  }

  @Override
  public String toString() {
    return Arrays.toString(sizes).replace(" ", "");
  }
}
