package io.joulegraph.graph.internal.shapes;

import io.joulegraph.graph.internal.Attribute;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.rule.OpCall;
import io.joulegraph.graph.internal.rule.ValueInfo;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.List;

/** Shape rules of operators that resample images or transform signals. */
public final class SignalShapes {
  private SignalShapes() {}

  /** Resize in every opset, and Upsample. */
  public static List<ValueInfo> resize(OpCall call) {
    long[] sizes = call.shape(0).sizes();
    long[] axes = LayoutShapes.axesOrAll(call.integers("axes"), sizes.length);
    if (call.has(3) && call.shape(3).count() > 0) {
      return call.result(toSizes(call, sizes, axes));
    }
    double[] scales = scales(call);
    call.requireEqual(scales.length, axes.length, "the numbers of scales and of axes");
    for (int i = 0; i < axes.length; i++) {
      int axis = call.axis(axes[i], sizes.length);
      call.require(scales[i] > 0 && Double.isFinite(scales[i]), "a scale is not above zero");
      sizes[axis] = scaled(sizes[axis], scales[i]);
    }
    return call.result(sizes);
  }

  private static double[] scales(OpCall call) {
    if (call.attributes().byName().get("scales") instanceof Attribute.Reals reals) {
      return reals.values().stream().mapToDouble(Double::doubleValue).toArray();
    }
    int input = call.opset() < 11 || call.operator().equals("Upsample") ? 1 : 2;
    double[] scales = new double[call.integers(input).length];
    Arrays.setAll(scales, call.contents(input)::real);
    return scales;
  }

  private static long scaled(long size, double scale) {
    // Runtimes multiply in single precision, which takes 10 * 0.7f to 7. That is followed only
    // while a float still holds every integer.
    return size <= 1 << 24 && size * scale <= 1 << 24
        ? (long) ((float) size * (float) scale)
        : new BigDecimal(scale).multiply(BigDecimal.valueOf(size)).toBigInteger().longValueExact();
  }

  private static long[] toSizes(OpCall call, long[] sizes, long[] axes) {
    long[] target = call.integers(3);
    call.requireEqual(target.length, axes.length, "the numbers of sizes and of axes");
    String policy = call.attributes().text("keep_aspect_ratio_policy", "stretch");
    boolean within = policy.equals("not_larger");
    double scale = within ? Double.POSITIVE_INFINITY : 0;
    for (int i = 0; i < axes.length; i++) {
      double ratio = (double) target[i] / sizes[call.axis(axes[i], sizes.length)];
      scale = within ? Math.min(scale, ratio) : Math.max(scale, ratio);
    }
    for (int i = 0; i < axes.length; i++) {
      int axis = call.axis(axes[i], sizes.length);
      sizes[axis] = policy.equals("stretch") ? target[i] : Math.round(scale * sizes[axis]);
    }
    return sizes;
  }

  public static List<ValueInfo> gridSample(OpCall call) {
    Shape grid = call.shape(1, 3);
    return call.result(call.shape(0, 3).axes(0, 2).followedBy(grid.axes(1, grid.rank() - 1)));
  }

  public static List<ValueInfo> affineGrid(OpCall call) {
    Shape image = Shape.of(call.integers(1));
    return call.result(image.without(1).followedBy(Shape.of(image.rank() - 2L)));
  }

  public static List<ValueInfo> roiAlign(OpCall call) {
    return call.result(
        call.shape(1, 2, 2).size(0),
        call.shape(0, 4, 4).size(1),
        call.attributes().integer("output_height", 1),
        call.attributes().integer("output_width", 1));
  }

  public static List<ValueInfo> roiPool(OpCall call) {
    Shape regions = Shape.of(call.shape(1, 2, 2).size(0), call.shape(0, 4, 4).size(1));
    return call.result(regions.followedBy(Shape.of(call.integers("pooled_shape"))));
  }

  public static List<ValueInfo> dft(OpCall call) {
    Shape shape = call.shape(0, 2);
    long given =
        call.has(2)
            ? call.integer(2)
            : call.attributes().integer("axis", call.opset() < 20 ? 1 : -2);
    int axis = call.axis(given, shape.rank());
    boolean toReal = call.flag("onesided") && call.flag("inverse");
    long natural = toReal ? Math.multiplyExact(2, shape.size(axis) - 1) : shape.size(axis);
    long length = call.has(1) ? call.integer(1) : natural;
    long bins = call.flag("onesided") && !toReal ? length / 2 + 1 : length;
    return call.result(shape.with(axis, bins).with(-1, toReal ? 1 : 2));
  }

  public static List<ValueInfo> stft(OpCall call) {
    Shape signal = call.shape(0, 2, 3);
    long length =
        call.has(3) ? call.integer(3) : call.has(2) ? call.shape(2, 1, 1).size(0) : signal.size(1);
    long step = call.integer(1);
    call.require(step > 0 && length <= signal.size(1), "its frames do not fit the signal");
    long bins = call.attributes().integer("onesided", 1) != 0 ? length / 2 + 1 : length;
    return call.result(signal.size(0), (signal.size(1) - length) / step + 1, bins, 2);
  }

  public static List<ValueInfo> window(OpCall call) {
    return List.of(ValueInfo.of(call.type("output_datatype", DataType.FLOAT), call.integer(0)));
  }

  public static List<ValueInfo> melWeights(OpCall call) {
    DataType type = call.type("output_datatype", DataType.FLOAT);
    return List.of(ValueInfo.of(type, call.integer(1) / 2 + 1, call.integer(0)));
  }
}
