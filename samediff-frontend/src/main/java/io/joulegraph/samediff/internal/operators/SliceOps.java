package io.joulegraph.samediff.internal.operators;

import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.rule.ValueInfo;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalInt;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** The two slicing operators, whose bounds are inputs or integer arguments. */
final class SliceOps {
  private static final int BEGIN = 0;
  private static final int ELLIPSIS = 1;
  private static final int END = 2;
  private static final int NEW_AXIS = 3;
  private static final int SHRINK = 4;
  private static final int MASKS = 5;

  private SliceOps() {}

  /** Starts, then sizes; a size of −1 reaches the end. */
  static ValueInfo slice(Decomposition d) {
    int rank = d.in(0).shape().rank();
    long[] starts = d.inputCount() > 1 ? d.call().integers(1) : d.integers(0, rank);
    long[] sizes = d.inputCount() > 1 ? d.call().integers(2) : d.integers(rank, rank);
    long[] ends = new long[starts.length];
    Arrays.setAll(
        ends, axis -> sizes[axis] < 0 ? Long.MAX_VALUE : Math.addExact(starts[axis], sizes[axis]));
    return d.op("Slice", d.in(0), d.list(starts), d.list(ends));
  }

  /** Five masks with a bit for each index, then the starts, the ends and the steps. */
  static ValueInfo strided(Decomposition d) {
    int count = (d.node().integers().size() - MASKS) / 3;
    IntFunction<long[]> bounds =
        which ->
            d.inputCount() > 1
                ? d.call().integers(1 + which)
                : d.integers(MASKS + which * count, count);
    long[] first = bounds.apply(0);
    long[] limit = bounds.apply(1);
    long[] step = bounds.apply(2);
    // The library's result for these is not the reversed slice that they ask for.
    if (Arrays.stream(step).anyMatch(size -> size < 0)) {
      throw d.unsupported("steps backwards, which is not supported");
    }
    Shape shape = d.in(0).shape();
    int rank = shape.rank();
    long[] starts = new long[rank];
    long[] ends = shape.sizes();
    long[] steps = new long[rank];
    Arrays.fill(steps, 1);
    // For each axis of the result, the one of the input that it is; empty for a new one.
    List<OptionalInt> sources = new ArrayList<>();
    int axis = 0;
    for (int i = 0; i < first.length; i++) {
      if (isSet(d, ELLIPSIS, i)) {
        long later =
            IntStream.range(i + 1, first.length)
                .filter(index -> !isSet(d, NEW_AXIS, index))
                .count();
        while (axis < rank - later) {
          sources.add(OptionalInt.of(axis++));
        }
      } else if (isSet(d, NEW_AXIS, i)) {
        sources.add(OptionalInt.empty());
      } else if (isSet(d, SHRINK, i)) {
        starts[axis] = first[i] < 0 ? first[i] + shape.size(axis) : first[i];
        ends[axis] = starts[axis] + 1;
        axis++;
      } else {

        starts[axis] = isSet(d, BEGIN, i) ? 0 : first[i];
        ends[axis] = isSet(d, END, i) ? Long.MAX_VALUE : limit[i];
        steps[axis] = step[i];
        sources.add(OptionalInt.of(axis++));
      }
    }
    while (axis < rank) {
      sources.add(OptionalInt.of(axis++));
    }
    long[] axes = LongStream.range(0, rank).toArray();
    ValueInfo part =
        d.op("Slice", d.in(0), d.list(starts), d.list(ends), d.list(axes), d.list(steps));
    return d.view(
        part,
        sources.stream()
            .mapToLong(source -> source.isEmpty() ? 1 : part.shape().size(source.getAsInt()))
            .toArray());
  }

  private static boolean isSet(Decomposition d, int mask, int index) {
    return index < Long.SIZE && (d.integer(mask) >> index & 1) != 0;
  }
}
