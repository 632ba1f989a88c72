package io.joulegraph.graph.internal.shapes;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.fold.LayoutFolds;
import io.joulegraph.graph.internal.rule.Contents;
import io.joulegraph.graph.internal.rule.OpCall;
import io.joulegraph.graph.internal.rule.ValueInfo;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;

/** Shape rules of operators that return part of their input. Most also fold its contents. */
public final class IndexingShapes {
  private IndexingShapes() {}

  public static List<ValueInfo> slice(OpCall call) {
    Shape shape = call.shape(0);
    long[] starts = call.integers("starts", 1);
    long[] ends = call.integers("ends", 2);
    long[] axes = LayoutShapes.axesOrAll(call.integers("axes", 3), starts.length);
    long[] steps = call.integers("steps", 4);
    call.require(
        ends.length == starts.length
            && axes.length == starts.length
            && (steps.length == 0 || steps.length == starts.length),
        "starts, ends, axes and steps differ in length");
    long[] sizes = shape.sizes();
    long[] strides = shape.strides();
    long offset = 0;
    for (int i = 0; i < starts.length; i++) {
      int axis = call.axis(axes[i], sizes.length);
      long size = shape.size(axis);
      long given = steps.length == 0 ? 1 : steps[i];
      call.require(given != 0, "a step is zero");
      long step = Math.max(-size - 1, Math.min(given, size + 1));
      long last = step > 0 ? size : size - 1;
      long start = Math.min(Math.max(starts[i] < 0 ? starts[i] + size : starts[i], 0), last);
      long end =
          Math.min(Math.max(ends[i] < 0 ? ends[i] + size : ends[i], step > 0 ? 0 : -1), last);
      // ONNX Runtime reads the largest integer as "to the end", backwards too.
      if (step < 0 && (ends[i] == Long.MAX_VALUE || ends[i] == Integer.MAX_VALUE)) {
        end = -1;
      }
      sizes[axis] = Math.max(0, WindowShapes.ceilDivide(end - start, step));
      offset += start * strides[axis];
      strides[axis] *= step;
    }
    return List.of(part(call.input(0), Shape.of(sizes), offset, strides));
  }

  private static ValueInfo part(ValueInfo whole, Shape shape, long offset, long[] strides) {
    Contents contents = whole.contents();
    ValueInfo part = ValueInfo.of(whole.type(), shape);
    return contents == null
        ? part
        : part.withContents(LayoutFolds.strided(contents, shape, offset, strides));
  }

  public static List<ValueInfo> split(OpCall call) {
    int axis = call.axisOr(0);
    long size = call.shape(0).size(axis);
    long[] lengths = call.integers("split", 1);
    int parts = call.outputCount();
    if (lengths.length == 0) {
      boolean uneven = call.attributes().has("num_outputs") || call.opset() >= 18;
      long length = uneven ? WindowShapes.ceilDivide(size, parts) : call.divide(size, parts);
      lengths = new long[parts];
      Arrays.setAll(lengths, i -> Math.max(0, Math.min(length, size - i * length)));
    }
    call.requireEqual(lengths.length, parts, "the numbers of parts and of outputs");
    return parts(call, axis, lengths);
  }

  static List<ValueInfo> parts(OpCall call, int axis, long[] lengths) {
    Shape shape = call.shape(0);
    long total = 0;
    for (long length : lengths) {
      call.require(length >= 0, "a part has a negative size");
      total = Math.addExact(total, length);
    }
    call.requireEqual(total, shape.size(axis), "the sum of the parts and the axis");
    List<ValueInfo> parts = new ArrayList<>();
    long[] strides = shape.strides();
    long start = 0;
    for (long length : lengths) {
      parts.add(part(call.input(0), shape.with(axis, length), start * strides[axis], strides));
      start += length;
    }
    return parts;
  }

  /** One position along an axis, without that axis. */
  public static ValueInfo at(ValueInfo whole, int axis, long position) {
    Shape shape = whole.shape();
    long[] strides = shape.strides();
    ValueInfo kept = part(whole, shape.with(axis, 1), position * strides[axis], strides);
    return ValueInfo.of(whole.type(), shape.without(axis)).withContents(kept.contents());
  }

  public static List<ValueInfo> gather(OpCall call) {
    return call.result(gathered(call, call.shape(0), call.axisOr(0)));
  }

  private static Shape gathered(OpCall call, Shape data, int axis) {
    return data.axes(0, axis)
        .followedBy(call.shape(1))
        .followedBy(data.axes(axis + 1, data.rank()));
  }

  public static List<ValueInfo> gatherBlockQuantized(OpCall call) {
    Shape data = call.shape(0, 1);
    if (call.type(0) == DataType.UINT8) {
      // Narrow codes share a byte along the last axis.
      long codes = call.divide(Byte.SIZE, call.attributes().integer("bits", 4));
      data = data.with(-1, Math.multiplyExact(data.size(-1), codes));
    }
    int axis = call.axis(call.attributes().integer("gather_axis", 0), data.rank());
    return List.of(ValueInfo.of(call.type(2), gathered(call, data, axis)));
  }

  public static List<ValueInfo> gatherElements(OpCall call) {
    call.requireEqual(call.shape(0).rank(), call.shape(1).rank(), "the numbers of axes");
    return call.result(call.shape(1));
  }

  public static List<ValueInfo> gatherNd(OpCall call) {
    Shape data = call.shape(0);
    Shape indices = call.shape(1, 1);
    long used = Math.addExact(call.attributes().integer("batch_dims", 0), indices.size(-1));
    call.require(used >= 0 && used <= data.rank(), "the indices have more axes than the data");
    return call.result(indices.without(-1).followedBy(data.axes((int) used, data.rank())));
  }

  public static List<ValueInfo> topK(OpCall call) {
    int axis = call.axisOr(-1);
    long count = call.has(1) ? call.integer(1) : call.positive("k");
    if (count > call.shape(0).size(axis)) {
      throw call.mismatch("k is " + count + ", more than the axis holds");
    }
    Shape shape = call.shape(0).with(axis, count);
    return List.of(ValueInfo.of(call.type(0), shape), ValueInfo.of(DataType.INT64, shape));
  }

  public static List<ValueInfo> nonZero(OpCall call) {
    Shape shape = call.shape(0).rank() == 0 ? Shape.of(1) : call.shape(0);
    Contents contents = call.contents(0);
    long total = shape.count();
    if (contents.dense() == null && contents.step() == 0) {
      long count = contents.start() == 0 ? 0 : total;
      return List.of(
          ValueInfo.of(DataType.INT64, shape.rank(), count)
              .withContents(shape.rank() == 1 ? Contents.ramp(count, 0, 1) : null));
    }
    long[] indices = nonZeroIndices(call, 0, total);
    long[] strides = shape.strides();
    int count = indices.length;
    Contents coordinates =
        Contents.tabulate(
            (long) shape.rank() * count,
            i -> indices[i % count] / strides[i / count] % shape.size(i / count));
    return List.of(ValueInfo.of(DataType.INT64, shape.rank(), count).withContents(coordinates));
  }

  private static long[] nonZeroIndices(OpCall call, int input, long limit) {
    Contents contents = call.contents(input);
    long count = Math.min(call.integers(input).length, limit);
    return LongStream.range(0, count).filter(i -> contents.real(i) != 0).toArray();
  }

  public static List<ValueInfo> compress(OpCall call) {
    boolean flat = !call.attributes().has("axis");
    Shape shape = flat ? Shape.of(call.shape(0).count()) : call.shape(0);
    int axis = flat ? 0 : call.axisOr(0);
    Contents condition = call.contents(1);
    if (condition.dense() == null && condition.step() == 0) {
      long count = condition.start() == 0 ? 0 : Math.min(call.shape(1).count(), shape.size(axis));
      return call.result(shape.with(axis, count));
    }
    long[] indices = nonZeroIndices(call, 1, shape.size(axis));
    Contents data = shape.rank() == 1 ? call.input(0).contents() : null;
    return List.of(
        ValueInfo.of(call.type(0), shape.with(axis, indices.length))
            .withContents(data == null ? null : data.gather(indices.length, i -> indices[i])));
  }

  public static List<ValueInfo> unique(OpCall call) {
    boolean flat = !call.attributes().has("axis");
    Shape shape = flat ? Shape.of(call.shape(0).count()) : call.shape(0);
    int axis = flat ? 0 : call.axisOr(0);
    long[] integers = call.integers(0);
    long inner = shape.count(axis + 1, shape.rank());
    Map<Long, List<Number>> slices = new HashMap<>();
    for (int i = 0; i < integers.length; i++) {
      List<Number> slice =
          slices.computeIfAbsent(i / inner % shape.size(axis), key -> new ArrayList<>());
      if (call.type(0).isFloating()) {
        // Adding zero makes the two zeros one.
        slice.add(call.contents(0).real(i) + 0.0);
      } else {
        slice.add(integers[i]);
      }
    }
    long count = new HashSet<>(slices.values()).size();
    return List.of(
        ValueInfo.of(call.type(0), shape.with(axis, count)),
        ValueInfo.of(DataType.INT64, count),
        ValueInfo.of(DataType.INT64, shape.size(axis)),
        ValueInfo.of(DataType.INT64, count));
  }

  /** For an operator whose output size depends on data. */
  public static List<ValueInfo> dataDependent(OpCall call) {
    throw call.unknown("has an output whose size depends on data");
  }
}
