package io.joulegraph.graph.internal.shapes;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.rule.OpCall;
import io.joulegraph.graph.internal.rule.ValueInfo;
import java.util.Arrays;
import java.util.List;

/** Shape rules of convolutions and pooling. */
public final class WindowShapes {
  private WindowShapes() {}

  static long ceilDivide(long size, long by) {
    return -Math.floorDiv(-size, by);
  }

  /** How a window moves over the spatial axes. */
  private record Window(
      OpCall call, long[] kernel, long[] strides, long[] dilations, long[] pads, String padding) {
    static Window of(OpCall call, long[] kernel, int axes) {
      call.requireEqual(kernel.length, axes, "the numbers of kernel and of spatial axes");
      String padding = call.attributes().text("auto_pad", "NOTSET");
      long[] pads =
          padding.equals("VALID") ? new long[2 * axes] : perAxis(call, "pads", 2 * axes, 0);
      return new Window(
          call,
          kernel,
          perAxis(call, "strides", axes, 1),
          perAxis(call, "dilations", axes, 1),
          pads,
          padding);
    }

    long extent(int axis) {
      call.require(
          kernel[axis] > 0 && strides[axis] > 0 && dilations[axis] > 0,
          "kernel, strides and dilations must be above zero");
      return Math.multiplyExact(kernel[axis] - 1, dilations[axis]) + 1;
    }

    long padded(int axis) {
      return Math.addExact(pads[axis], pads[axis + kernel.length]);
    }

    long outputSize(int axis, long size) {
      long room = Math.addExact(size, padded(axis)) - extent(axis);
      long stride = strides[axis];
      if (padding.startsWith("SAME")) {
        return ceilDivide(size, stride);
      }
      long count = Math.floorDiv(room, stride) + 1;
      // Rounding up adds a window only if it starts before the end padding.
      if (call.flag("ceil_mode")) {
        count = ceilDivide(room, stride) + 1;
        count -= Math.multiplyExact(count - 1, stride) >= Math.addExact(size, pads[axis]) ? 1 : 0;
      }
      if (count <= 0 && size > 0) {
        throw call.mismatch(
            "a window of " + extent(axis) + " does not fit in " + (size + padded(axis)));
      }
      return Math.max(count, 0);
    }

    /** The size that {@link #outputSize} would have turned into {@code size}. */
    long inputSize(int axis, long size) {
      return Math.subtractExact(
          Math.addExact(Math.multiplyExact(size - 1, strides[axis]), extent(axis)), padded(axis));
    }
  }

  private static long[] perAxis(OpCall call, String name, int count, long fallback) {
    long[] values = call.integers(name);
    if (values.length == 0) {
      values = new long[count];
      Arrays.fill(values, fallback);
    }
    if (values.length != count) {
      throw call.mismatch(name + " has " + values.length + " values and needs " + count);
    }
    return values;
  }

  private static boolean channelsLast(OpCall call) {
    return call.flag("channels_last") || call.operator().startsWith("Nhwc");
  }

  private static Shape slide(OpCall call, long[] kernel) {
    long[] sizes = call.shape(0, 3).sizes();
    Window window = Window.of(call, kernel, sizes.length - 2);
    int first = channelsLast(call) ? 1 : 2;
    for (int axis = 0; axis < kernel.length; axis++) {
      sizes[first + axis] = window.outputSize(axis, sizes[first + axis]);
    }
    return Shape.of(sizes);
  }

  public static List<ValueInfo> convolution(OpCall call) {
    return call.result(convolve(call, 1));
  }

  public static List<ValueInfo> integerConvolution(OpCall call) {
    return List.of(ValueInfo.of(DataType.INT32, convolve(call, 1)));
  }

  public static List<ValueInfo> quantizedConvolution(OpCall call) {
    return List.of(ValueInfo.of(call.type(7), convolve(call, 3)));
  }

  private static Shape convolve(OpCall call, int weightInput) {
    Shape weight = call.shape(weightInput, 3);
    int channel = channelsLast(call) ? -1 : 1;
    int weightChannel = call.operator().startsWith("Nhwc") ? -1 : 1;
    long groups = call.attributes().integer("group", 1);
    call.requireEqual(
        call.shape(0, 3).size(channel),
        Math.multiplyExact(weight.size(weightChannel), groups),
        "the channels of the input and of the weights");
    call.divide(weight.size(0), groups);
    return slide(call, weight.without(weightChannel).without(0).sizes())
        .with(channel, weight.size(0));
  }

  public static List<ValueInfo> transposedConvolution(OpCall call) {
    long[] sizes = call.shape(0, 3).sizes();
    Shape weight = call.shape(1, 3);
    int axes = sizes.length - 2;
    call.requireEqual(sizes[1], weight.size(0), "the channels of the input and of the weights");
    Window window = Window.of(call, weight.axes(2, weight.rank()).sizes(), axes);
    long[] stated = call.integers("output_shape");
    long[] extra = perAxis(call, "output_padding", axes, 0);
    sizes[1] = Math.multiplyExact(weight.size(1), call.attributes().integer("group", 1));
    for (int axis = 0; axis < axes; axis++) {
      long size = Math.addExact(window.inputSize(axis, sizes[2 + axis]), extra[axis]);
      if (stated.length > 0) {
        size = stated[stated.length - axes + axis];
      } else if (window.padding().startsWith("SAME")) {
        // Padding can only trim, so a kernel narrower than its stride falls short.
        size = Math.min(size, Math.multiplyExact(sizes[2 + axis], window.strides()[axis]));
      }
      sizes[2 + axis] = size;
    }
    return call.result(sizes);
  }

  public static List<ValueInfo> causalConvolution(OpCall call) {
    Shape input = call.shape(0, 3);
    Shape weight = call.shape(1, 3);
    boolean last = channelsLast(call);
    Shape output =
        last && call.flag("input_channels")
            ? input.with(-1, call.positive("input_channels"))
            : input;
    long channels = last ? output.count(2, output.rank()) : output.size(1);
    call.requireEqual(channels, weight.size(0), "the channels of the input and of the weights");
    long history =
        call.flag("state_length")
            ? call.positive("state_length")
            : Math.multiplyExact(weight.size(-1) - 1, call.attributes().integer("dilation", 1));
    long batch = input.size(0);
    long layout = call.attributes().integer("state_channels_last", -1);
    Shape state =
        layout < 0
            ? output.with(last ? 1 : -1, history)
            : layout == 0 ? Shape.of(batch, channels, history) : Shape.of(batch, history, channels);
    return List.of(
        ValueInfo.of(call.type(0), output),
        ValueInfo.of(call.type(0), withStateWindow(call, state)),
        ValueInfo.of(
            call.type(0), batch, call.attributes().integer("state_update_capacity", 0), channels));
  }

  /** A speculative decoder keeps the states after each of its last few tokens. */
  static Shape withStateWindow(OpCall call, Shape state) {
    return call.flag("state_window") ? state.inserting(0, call.positive("state_window")) : state;
  }

  public static List<ValueInfo> pool(OpCall call) {
    Shape shape = slide(call, call.integers("kernel_shape"));
    return List.of(ValueInfo.of(call.type(0), shape), ValueInfo.of(DataType.INT64, shape));
  }

  public static List<ValueInfo> globalPool(OpCall call) {
    long[] sizes = call.shape(0, 2).sizes();
    int first = channelsLast(call) ? 1 : 2;
    Arrays.fill(sizes, first, first + sizes.length - 2, 1);
    return call.result(sizes);
  }

  public static List<ValueInfo> unpool(OpCall call) {
    if (call.has(2)) {
      return call.result(call.integers(2));
    }
    long[] sizes = call.shape(0, 3).sizes();
    Window window = Window.of(call, call.integers("kernel_shape"), sizes.length - 2);
    for (int axis = 2; axis < sizes.length; axis++) {
      sizes[axis] = window.inputSize(axis - 2, sizes[axis]);
    }
    return call.result(sizes);
  }

  public static List<ValueInfo> col2im(OpCall call) {
    Shape input = call.shape(0, 3, 3);
    long channels = call.divide(input.size(1), Shape.of(call.integers(2)).count());
    return call.result(Shape.of(input.size(0), channels).followedBy(Shape.of(call.integers(1))));
  }
}
