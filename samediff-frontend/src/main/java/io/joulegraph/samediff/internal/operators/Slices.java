package io.joulegraph.samediff.internal.operators;

import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.rule.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalInt;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** The two slicing operators, whose bounds are inputs or integer arguments. */
final class Slices {
  private static final int BEGIN = 0;
  private static final int ELLIPSIS = 1;
  private static final int END = 2;
  private static final int NEW_AXIS = 3;
  private static final int SHRINK = 4;
  private static final int MASKS = 5;

  private Slices() {}

  /** Starts, then sizes; a size of −1 reaches the end. */
  static Value slice(Spell s) {
    int rank = s.in(0).shape().rank();
    long[] starts = s.count() > 1 ? s.call().integers(1) : s.integers(0, rank);
    long[] sizes = s.count() > 1 ? s.call().integers(2) : s.integers(rank, rank);
    long[] ends = new long[starts.length];
    Arrays.setAll(
        ends, axis -> sizes[axis] < 0 ? Long.MAX_VALUE : Math.addExact(starts[axis], sizes[axis]));
    return s.op("Slice", s.in(0), s.list(starts), s.list(ends));
  }

  /** Five masks with a bit for each index, then the starts, the ends and the steps. */
  static Value strided(Spell s) {
    int count = (s.invocation().integers().size() - MASKS) / 3;
    IntFunction<long[]> bounds =
        which ->
            s.count() > 1 ? s.call().integers(1 + which) : s.integers(MASKS + which * count, count);
    long[] first = bounds.apply(0);
    long[] limit = bounds.apply(1);
    long[] step = bounds.apply(2);
    // The library's result for these is not the reversed slice that they ask for.
    if (Arrays.stream(step).anyMatch(size -> size < 0)) {
      throw s.unsupported("steps backwards, which is not supported");
    }
    Shape shape = s.in(0).shape();
    int rank = shape.rank();
    long[] starts = new long[rank];
    long[] ends = shape.sizes();
    long[] steps = new long[rank];
    Arrays.fill(steps, 1);
    // For each axis of the result, the one of the input that it is; empty for a new one.
    List<OptionalInt> sources = new ArrayList<>();
    int axis = 0;
    for (int i = 0; i < first.length; i++) {
      if (isSet(s, ELLIPSIS, i)) {
        long later =
            IntStream.range(i + 1, first.length)
                .filter(index -> !isSet(s, NEW_AXIS, index))
                .count();
        while (axis < rank - later) {
          sources.add(OptionalInt.of(axis++));
        }
      } else if (isSet(s, NEW_AXIS, i)) {
        sources.add(OptionalInt.empty());
      } else if (isSet(s, SHRINK, i)) {
        starts[axis] = first[i] < 0 ? first[i] + shape.size(axis) : first[i];
        ends[axis] = starts[axis] + 1;
        axis++;
      } else {

        starts[axis] = isSet(s, BEGIN, i) ? 0 : first[i];
        ends[axis] = isSet(s, END, i) ? Long.MAX_VALUE : limit[i];
        steps[axis] = step[i];
        sources.add(OptionalInt.of(axis++));
      }
    }
    while (axis < rank) {
      sources.add(OptionalInt.of(axis++));
    }
    Value part =
        s.op(
            "Slice",
            s.in(0),
            s.list(starts),
            s.list(ends),
            s.list(LongStream.range(0, rank).toArray()),
            s.list(steps));
    return s.view(
        part,
        sources.stream()
            .mapToLong(source -> source.isEmpty() ? 1 : part.shape().size(source.getAsInt()))
            .toArray());
  }

  private static boolean isSet(Spell s, int mask, int index) {
    return index < Long.SIZE && (s.integer(mask) >> index & 1) != 0;
  }
}
