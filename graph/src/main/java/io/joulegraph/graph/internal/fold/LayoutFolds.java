package io.joulegraph.graph.internal.fold;

import static java.util.Objects.requireNonNull;

import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.TensorData;
import io.joulegraph.graph.internal.rule.Contents;
import io.joulegraph.graph.internal.rule.OpCall;
import io.joulegraph.graph.internal.rule.ValueInfo;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Constant folding of operators that move elements without changing them. */
public final class LayoutFolds {
  private LayoutFolds() {}

  public static Contents identity(OpCall call, ValueInfo output) {
    return call.contents(0);
  }

  /** The elements of a strided view of {@code source} that has that shape and offset. */
  public static @Nullable Contents strided(
      Contents source, Shape shape, long offset, long[] strides) {
    long count = shape.count();
    for (int axis = 0; source.dense() == null && axis < strides.length; axis++) {
      if (shape.size(axis) == count && count > 1) {
        return Contents.ramp(
            count, source.integer(offset), Math.multiplyExact(source.step(), strides[axis]));
      }
    }
    return source.gather(count, i -> offset + shape.offset(i, strides));
  }

  /** Beyond {@link TensorData#MAX_ELEMENTS} values the result is a ramp or nothing. */
  static @Nullable Contents broadcast(ValueInfo value, Shape target) {
    Contents contents = requireNonNull(value.contents());
    Shape shape = value.shape();
    if (shape.count() == target.count()) {
      return contents;
    }
    long[] inputStrides = shape.strides();
    long[] strides = new long[target.rank()];
    for (int axis = 0; axis < inputStrides.length; axis++) {
      strides[axis + strides.length - inputStrides.length] =
          shape.size(axis) == 1 ? 0 : inputStrides[axis];
    }
    return strided(contents, target, 0, strides);
  }

  public static @Nullable Contents expand(OpCall call, ValueInfo output) {
    return broadcast(call.input(0), output.shape());
  }

  public static @Nullable Contents transpose(OpCall call, ValueInfo output) {
    long[] inputStrides = call.shape(0).strides();
    long[] order = call.integers("perm");
    long[] strides = new long[inputStrides.length];
    for (int axis = 0; axis < inputStrides.length; axis++) {
      int rank = inputStrides.length;
      strides[axis] =
          inputStrides[order.length == 0 ? rank - 1 - axis : call.axis(order[axis], rank)];
    }
    return strided(call.contents(0), output.shape(), 0, strides);
  }

  public static @Nullable Contents tile(OpCall call, ValueInfo output) {
    Shape shape = call.shape(0);
    long[] repeats = call.integers(1);
    long[] inputStrides = shape.strides();
    long[] sizes = new long[2 * inputStrides.length];
    long[] strides = new long[sizes.length];
    for (int axis = 0; axis < inputStrides.length; axis++) {
      sizes[2 * axis] = repeats[axis];
      sizes[2 * axis + 1] = shape.size(axis);
      strides[2 * axis + 1] = inputStrides[axis];
    }
    return strided(call.contents(0), Shape.of(sizes), 0, strides);
  }

  public static @Nullable Contents gather(OpCall call, ValueInfo output) {
    Shape shape = call.shape(0);
    int axis = call.axisOr(0);
    long size = shape.size(axis);
    long inner = shape.count(axis + 1, shape.rank());
    long taken = call.shape(1).count();
    Contents indices = call.contents(1);
    return call.contents(0)
        .gather(
            output.shape().count(),
            i ->
                (i / inner / taken * size + index(indices.integer(i / inner % taken), size)) * inner
                    + i % inner);
  }

  public static @Nullable Contents gatherElements(OpCall call, ValueInfo output) {
    int axis = call.axisOr(0);
    long size = call.shape(0).size(axis);
    long[] strides = call.shape(0).strides();
    long stride = strides[axis];
    strides[axis] = 0;
    Contents indices = call.contents(1);
    return call.contents(0)
        .gather(
            output.shape().count(),
            i -> output.shape().offset(i, strides) + stride * index(indices.integer(i), size));
  }

  /** ScatterND and ScatterElements on a vector, which is how exporters overwrite one size. */
  public static @Nullable Contents scatter(OpCall call, ValueInfo output) {
    long count = output.shape().count();
    if (output.shape().rank() != 1
        || count > TensorData.MAX_ELEMENTS
        || !call.attributes().text("reduction", "none").equals("none")) {
      return null;
    }
    int[] update = new int[(int) count];
    Arrays.fill(update, -1);
    long[] indices = call.integers(1);
    for (int i = 0; i < indices.length; i++) {
      update[(int) index(indices[i], count)] = i;
    }
    Contents data = call.contents(0);
    Contents updates = call.contents(2);
    return FoldResults.tabulate(
        output,
        i -> update[i] < 0 ? data.integer(i) : updates.integer(update[i]),
        i -> update[i] < 0 ? data.real(i) : updates.real(update[i]));
  }

  private static long index(long index, long size) {
    return Objects.checkIndex(index < 0 ? index + size : index, size);
  }

  public static @Nullable Contents concat(OpCall call, ValueInfo output) {
    List<ValueInfo> parts = new ArrayList<>();
    for (int input = 0; input < call.inputs().size(); input++) {
      parts.add(call.input(input));
    }
    return join(
        parts, call.axis(call.attributes().integer("axis", 0), output.shape().rank()), output);
  }

  /** The parts concatenated along an axis of the output. */
  public static @Nullable Contents join(List<ValueInfo> parts, int axis, ValueInfo output) {
    List<ValueInfo> filled = new ArrayList<>();
    for (ValueInfo part : parts) {
      if (part.shape().count() > 0) {
        if (part.contents() == null) {
          return null;
        }
        filled.add(part);
      }
    }
    long count = output.shape().count();
    if (count == 0 || count > TensorData.MAX_ELEMENTS) {
      return count == 0 ? Contents.ofIntegers() : commonValue(filled);
    }
    long rows = output.shape().count(0, axis);
    long[] integers = new long[(int) count];
    double[] reals = new double[integers.length];
    int next = 0;
    for (long row = 0; row < rows; row++) {
      for (ValueInfo part : filled) {
        Contents contents = requireNonNull(part.contents());
        long width = part.shape().count() / rows;
        for (long i = row * width; i < (row + 1) * width; i++) {
          integers[next] = contents.integer(i);
          reals[next++] = contents.real(i);
        }
      }
    }
    return Contents.of(
        output.type().isFloating() ? TensorData.ofReals(reals) : TensorData.ofIntegers(integers));
  }

  private static @Nullable Contents commonValue(List<ValueInfo> parts) {
    Contents common = requireNonNull(parts.get(0).contents()).asRamp();
    for (ValueInfo part : parts) {
      if (common == null
          || common.step() != 0
          || !common.equals(requireNonNull(part.contents()).asRamp())) {
        return null;
      }
    }
    return common;
  }

  /** A vector padded with a constant. */
  public static @Nullable Contents pad(OpCall call, ValueInfo output) {
    if (output.shape().rank() != 1
        || !call.attributes().text("mode", "constant").equals("constant")) {
      return null;
    }
    long before = call.integers("pads", 1)[0];
    long end = before + call.shape(0).count();
    Contents data = call.contents(0);
    Contents filler =
        call.has(2)
            ? call.contents(2)
            : Contents.of(TensorData.ofReals(call.attributes().real("value", 0)));
    return FoldResults.tabulate(
        output,
        i -> i >= before && i < end ? data.integer(i - before) : filler.integer(0),
        i -> i >= before && i < end ? data.real(i - before) : filler.real(0));
  }
}
