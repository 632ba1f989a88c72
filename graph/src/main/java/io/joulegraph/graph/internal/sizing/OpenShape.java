package io.joulegraph.graph.internal.sizing;

import static java.util.Objects.requireNonNull;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.rule.OpCall;
import io.joulegraph.graph.internal.rule.ValueInfo;
import io.joulegraph.graph.internal.shapes.DetectionShapes;
import io.joulegraph.graph.internal.shapes.GeneratorShapes;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.StringJoiner;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * What is known of an output whose size depends on data.
 *
 * @param most its sizes, with the largest possible one on each open axis; absent if even the rank
 *     is not known
 * @param open the axes that depend on data
 */
record OpenShape(DataType type, @Nullable Shape most, List<Integer> open) {
  /** The outputs of a node whose inputs have shapes, but whose shape rule needs their contents. */
  static List<OpenShape> of(OpCall call) {
    DataType type = call.type(0);
    return switch (call.operator()) {
      case "NonZero" ->
          List.of(
              along(
                  DataType.INT64,
                  Shape.of(Math.max(1, call.shape(0).rank()), call.shape(0).count()),
                  1));
      case "Compress" -> {
        Shape shape = flatOrWhole(call);
        int axis = call.attributes().has("axis") ? call.axisOr(0) : 0;
        yield List.of(
            along(type, shape.with(axis, Math.min(shape.size(axis), call.shape(1).count())), axis));
      }
      case "Unique" -> {
        int axis = call.attributes().has("axis") ? call.axisOr(0) : 0;
        Shape indices = Shape.of(flatOrWhole(call).size(axis));
        OpenShape each = along(DataType.INT64, indices, 0);
        yield List.of(
            along(type, flatOrWhole(call), axis),
            each,
            new OpenShape(DataType.INT64, indices, List.of()),
            each);
      }
      case "NonMaxSuppression" ->
          List.of(along(DataType.INT64, Shape.of(DetectionShapes.mostBoxes(call), 3), 0));
      case "TopK" ->
          List.of(
              along(type, call.shape(0), call.axisOr(-1)),
              along(DataType.INT64, call.shape(0), call.axisOr(-1)));
      case "Split" ->
          Collections.nCopies(call.outputCount(), along(type, call.shape(0), call.axisOr(0)));
      case "Slice" -> List.of(new OpenShape(type, call.shape(0), slicedAxes(call)));
      case "Range" -> List.of(free(type, 1));
      case "Reshape" -> List.of(free(type, call.shape(1).count()));
      case "Expand" -> List.of(free(type, Math.max(call.shape(0).rank(), call.shape(1).count())));
      case "Tile", "Pad", "Resize", "Upsample", "CenterCropPad" ->
          List.of(free(type, call.shape(0).rank()));
      case "ConstantOfShape" ->
          List.of(free(GeneratorShapes.filler(call).type(), call.shape(0).count()));
      case "OneHot" -> {
        int axis = call.axis(call.attributes().integer("axis", -1), call.shape(0).rank() + 1);
        yield List.of(along(call.type(2), call.shape(0).inserting(axis, Long.MAX_VALUE), axis));
      }
      case "BlackmanWindow", "HammingWindow", "HannWindow" ->
          List.of(free(call.type("output_datatype", DataType.FLOAT), 1));
      case "MelWeightMatrix" -> List.of(free(call.type("output_datatype", DataType.FLOAT), 2));
      case "StringSplit" ->
          List.of(
              new OpenShape(type, null, List.of()),
              new OpenShape(DataType.INT64, call.shape(0), List.of()));
      /* A sequence has no one shape. */
      case "SplitToSequence", "SequenceInsert", "SequenceErase" -> List.of();
      default -> List.of(new OpenShape(type, null, List.of()));
    };
  }

  private static Shape flatOrWhole(OpCall call) {
    return call.attributes().has("axis") ? call.shape(0) : Shape.of(call.shape(0).count());
  }

  private static List<Integer> slicedAxes(OpCall call) {
    int rank = call.shape(0).rank();
    if (!call.has(3)) {
      return axesUpTo(Math.min(rank, call.shape(1).count()));
    }
    return call.input(3).contents() == null
        ? axesUpTo(rank)
        : Arrays.stream(call.integers(3)).mapToObj(axis -> call.axis(axis, rank)).toList();
  }

  private static OpenShape along(DataType type, Shape most, int axis) {
    return new OpenShape(type, most, List.of(axis));
  }

  private static OpenShape free(DataType type, long rank) {
    if (rank > Long.SIZE) {
      return new OpenShape(type, null, List.of());
    }
    return new OpenShape(
        type,
        Shape.of(LongStream.range(0, rank).map(axis -> Long.MAX_VALUE).toArray()),
        axesUpTo(rank));
  }

  private static List<Integer> axesUpTo(long rank) {
    return IntStream.range(0, (int) rank).boxed().toList();
  }

  /** The output with that size on its open axes. */
  ValueInfo withCount(long count) {
    Shape shape = requireNonNull(most);
    for (int axis : open) {
      shape = shape.with(axis, count);
    }
    return ValueInfo.of(type, shape);
  }

  /** Whether the output can have that shape. */
  boolean admits(Shape shape) {
    Shape largest = most;
    return largest == null
        || (shape.rank() == largest.rank()
            && IntStream.range(0, shape.rank())
                .allMatch(
                    axis ->
                        open.contains(axis)
                            ? shape.size(axis) <= largest.size(axis)
                            : shape.size(axis) == largest.size(axis)));
  }

  /** Such as {@code [1,at most 20]}. */
  @Override
  public String toString() {
    StringJoiner axes = new StringJoiner(",", "[", "]");
    for (int axis = 0; most != null && axis < most.rank(); axis++) {
      long size = most.size(axis);
      axes.add(
          !open.contains(axis)
              ? Long.toString(size)
              : size == Long.MAX_VALUE ? "any" : "at most " + size);
    }
    return axes.toString();
  }
}
