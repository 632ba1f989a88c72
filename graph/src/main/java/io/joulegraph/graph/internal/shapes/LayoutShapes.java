package io.joulegraph.graph.internal.shapes;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.rule.OpCall;
import io.joulegraph.graph.internal.rule.ValueInfo;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Shape rules of operators that rearrange or repeat elements. */
public final class LayoutShapes {
  private LayoutShapes() {}

  public static List<ValueInfo> reshape(OpCall call) {
    long[] sizes = call.integers("shape", 1);
    int inferredAxis = -1;
    long count = 1;
    for (int axis = 0; axis < sizes.length; axis++) {
      if (sizes[axis] == 0 && !call.flag("allowzero")) {
        sizes[axis] = call.shape(0, axis + 1).size(axis);
      }
      if (sizes[axis] == -1 && inferredAxis < 0) {
        inferredAxis = axis;
      } else {
        call.require(sizes[axis] >= 0, "the new shape has a negative size other than one -1");
        count = Math.multiplyExact(count, sizes[axis]);
      }
    }
    // A fully specified target gives a shape even where the input has none.
    if (inferredAxis >= 0 || call.input(0).unknownBecause() == null) {
      long inputCount = call.shape(0).count();
      if (inferredAxis >= 0 ? count == 0 || inputCount % count != 0 : inputCount != count) {
        throw call.mismatch(inputCount + " values do not fill " + Shape.of(sizes));
      }
      if (inferredAxis >= 0) {
        sizes[inferredAxis] = inputCount / count;
      }
    }
    return call.result(sizes);
  }

  public static List<ValueInfo> flatten(OpCall call) {
    Shape shape = call.shape(0);
    int axis = call.attributes().integer("axis", 1) == shape.rank() ? shape.rank() : call.axisOr(1);
    return call.result(shape.count(0, axis), shape.count(axis, shape.rank()));
  }

  public static List<ValueInfo> squeeze(OpCall call) {
    Shape shape = call.shape(0);
    long[] axes = call.integers("axes", 1);
    boolean[] removed = new boolean[shape.rank()];
    for (int axis = 0; axes.length == 0 && axis < removed.length; axis++) {
      removed[axis] = shape.size(axis) == 1;
    }
    for (long given : axes) {
      int axis = call.axis(given, removed.length);
      call.require(shape.size(axis) == 1, "an axis to remove is not of size 1");
      removed[axis] = true;
    }
    return call.result(without(shape, removed));
  }

  static long[] without(Shape shape, boolean[] removed) {
    long[] sizes = new long[shape.rank()];
    int rank = 0;
    for (int axis = 0; axis < sizes.length; axis++) {
      if (!removed[axis]) {
        sizes[rank++] = shape.size(axis);
      }
    }
    return Arrays.copyOf(sizes, rank);
  }

  public static List<ValueInfo> unsqueeze(OpCall call) {
    Shape shape = call.shape(0);
    long[] axes = call.integers("axes", 1);
    long[] sizes = new long[shape.rank() + axes.length];
    for (long given : axes) {
      int axis = call.axis(given, sizes.length);
      call.require(sizes[axis] == 0, "an axis is named twice");
      sizes[axis] = 1;
    }
    int next = 0;
    for (int axis = 0; axis < sizes.length; axis++) {
      if (sizes[axis] == 0) {
        sizes[axis] = shape.size(next++);
      }
    }
    return call.result(sizes);
  }

  public static List<ValueInfo> transpose(OpCall call) {
    Shape shape = call.shape(0);
    long[] order = call.integers("perm");
    long[] sizes = new long[shape.rank()];
    call.require(
        order.length == 0 || order.length == sizes.length, "perm does not name every axis");
    boolean[] used = new boolean[sizes.length];
    for (int axis = 0; axis < sizes.length; axis++) {
      int from = order.length == 0 ? sizes.length - 1 - axis : call.axis(order[axis], sizes.length);
      call.require(!used[from], "perm names an axis twice");
      used[from] = true;
      sizes[axis] = shape.size(from);
    }
    return call.result(sizes);
  }

  public static List<ValueInfo> expand(OpCall call) {
    Shape target = Shape.of(call.integers(1));
    return call.result(ElementwiseShapes.broadcast(call, call.shape(0), target));
  }

  public static List<ValueInfo> tile(OpCall call) {
    long[] sizes = call.shape(0).sizes();
    long[] repeats = call.integers(1);
    call.requireEqual(sizes.length, repeats.length, "the numbers of axes and of repeats");
    for (int axis = 0; axis < sizes.length; axis++) {
      sizes[axis] = Math.multiplyExact(sizes[axis], repeats[axis]);
    }
    return call.result(sizes);
  }

  public static List<ValueInfo> concat(OpCall call) {
    return concatEvery(call, 0, 1);
  }

  public static List<ValueInfo> quantizedConcat(OpCall call) {
    return concatEvery(call, 2, 3);
  }

  private static List<ValueInfo> concatEvery(OpCall call, int first, int stride) {
    List<Shape> parts = new ArrayList<>();
    for (int input = first; input < call.inputs().size(); input += stride) {
      parts.add(call.shape(input));
    }
    return List.of(
        ValueInfo.of(call.type(first), join(call, parts, call.attributes().integer("axis", 0))));
  }

  static Shape join(OpCall call, List<Shape> parts, long along) {
    // Runtimes skip an empty part whatever its other sizes, as with an empty KV cache.
    Shape reference = parts.get(0);
    for (Shape part : parts) {
      reference = reference.count() == 0 && part.count() > 0 ? part : reference;
    }
    int axis = call.axis(along, reference.rank());
    long total = 0;
    for (Shape part : parts) {
      if (part.count() == 0 && reference.count() > 0) {
        continue;
      }
      call.requireEqual(reference.rank(), part.rank(), "the numbers of axes");
      for (int other = 0; other < part.rank(); other++) {
        if (other != axis) {
          call.requireEqual(reference.size(other), part.size(other), "sizes off the joined axis");
        }
      }
      total = Math.addExact(total, part.size(axis));
    }
    return reference.with(axis, total);
  }

  public static List<ValueInfo> pad(OpCall call) {
    long[] sizes = call.shape(0).sizes();
    long[] pads = call.integers("pads", 1);
    long[] axes = axesOrAll(call.integers("axes", 3), sizes.length);
    call.requireEqual(pads.length, 2L * axes.length, "the numbers of pads and of edges");
    for (int i = 0; i < axes.length; i++) {
      int axis = call.axis(axes[i], sizes.length);
      sizes[axis] = Math.addExact(sizes[axis], Math.addExact(pads[i], pads[i + axes.length]));
    }
    return call.result(sizes);
  }

  public static List<ValueInfo> centerCropPad(OpCall call) {
    long[] sizes = call.shape(0).sizes();
    long[] target = call.integers(1);
    long[] axes = axesOrAll(call.integers("axes"), sizes.length);
    call.requireEqual(target.length, axes.length, "the numbers of sizes and of axes");
    for (int i = 0; i < axes.length; i++) {
      sizes[call.axis(axes[i], sizes.length)] = target[i];
    }
    return call.result(sizes);
  }

  static long[] axesOrAll(long[] axes, int rank) {
    if (axes.length > 0) {
      return axes;
    }
    long[] all = new long[rank];
    Arrays.setAll(all, axis -> axis);
    return all;
  }

  public static List<ValueInfo> depthToSpace(OpCall call) {
    Shape shape = call.shape(0, 4, 4);
    long block = call.positive("blocksize");
    return call.result(
        shape.size(0),
        call.divide(shape.size(1), Math.multiplyExact(block, block)),
        Math.multiplyExact(shape.size(2), block),
        Math.multiplyExact(shape.size(3), block));
  }

  public static List<ValueInfo> spaceToDepth(OpCall call) {
    Shape shape = call.shape(0, 4, 4);
    long block = call.positive("blocksize");
    return call.result(
        shape.size(0),
        Math.multiplyExact(shape.size(1), Math.multiplyExact(block, block)),
        call.divide(shape.size(2), block),
        call.divide(shape.size(3), block));
  }

  public static List<ValueInfo> pack(OpCall call) {
    int axis = call.axisOr(-1);
    DataType word = call.type("output_type", DataType.UINT8);
    long codes = call.shape(0).size(axis);
    long bits;
    if (call.attributes().has("bits")) {
      bits = Math.multiplyExact(codes, call.positive("bits"));
    } else {
      long group = call.positive("group_size");
      call.require(group <= Long.SIZE, "its groups are wider than a word");
      BigInteger largest =
          BigInteger.valueOf(call.positive("radix")).pow((int) group).subtract(BigInteger.ONE);
      bits = Math.multiplyExact(WindowShapes.ceilDivide(codes, group), largest.bitLength());
    }
    return List.of(
        ValueInfo.of(word, call.shape(0).with(axis, WindowShapes.ceilDivide(bits, word.bits()))));
  }

  public static List<ValueInfo> unpack(OpCall call) {
    return List.of(
        ValueInfo.of(DataType.UINT8, call.shape(0).with(call.axisOr(-1), call.integer(1))));
  }

  public static List<ValueInfo> dequantizePacked(OpCall call) {
    return List.of(ValueInfo.of(call.type("output_dtype", DataType.FLOAT), call.integers("shape")));
  }
}
