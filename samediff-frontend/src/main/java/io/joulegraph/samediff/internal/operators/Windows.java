package io.joulegraph.samediff.internal.operators;

import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.rule.Value;
import io.joulegraph.samediff.internal.operators.Convolutions.Kind;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The cnn operators, in both layouts, with their gradients. */
final class Windows {
  private Windows() {}

  static @Nullable List<Value> translate(Spell s) {
    return switch (s.operator()) {
      case "conv1d", "conv1d_bp" -> convolution(s, 1, Kind.DENSE);
      case "conv2d", "conv2d_bp" -> convolution(s, 2, Kind.DENSE);
      case "conv3dnew", "conv3dnew_bp" -> convolution(s, 3, Kind.DENSE);
      case "depthwise_conv2d", "depthwise_conv2d_bp" -> convolution(s, 2, Kind.DEPTHWISE);
      case "deconv2d", "deconv2d_bp" -> convolution(s, 2, Kind.TRANSPOSED);
      case "deconv3d", "deconv3d_bp" -> convolution(s, 3, Kind.TRANSPOSED);
      case "sconv2d", "sconv2d_bp" -> separable(s);
      case "maxpool2d" -> pool(s, "MaxPool", 2);
      case "maxpool3dnew" -> pool(s, "MaxPool", 3);
      case "avgpool2d" -> pool(s, "AveragePool", 2);
      case "avgpool3dnew" -> pool(s, "AveragePool", 3);

      // It finds each maximum again, so it reads the input too.
      case "maxpool2d_bp", "maxpool3dnew_bp" ->
          List.of(s.op("MaxUnpool", s.in(1), s.in(0), s.list(s.in(0).shape().sizes())));
      case "upsampling2d" -> List.of(upsample(s, 2));
      case "upsampling3d" -> List.of(upsample(s, 3));
      case "lrn" ->
          List.of(s.op("LRN", With.of("size", Math.multiplyExact(2, s.integer(0)) + 1), s.in(0)));
      case "depth_to_space" -> List.of(blocks(s, "DepthToSpace"));
      case "space_to_depth" -> List.of(blocks(s, "SpaceToDepth"));
      case "space_to_batch", "batch_to_space" -> List.of(batches(s));
      case "im2col" -> List.of(columns(s));
      case "extract_image_patches" -> List.of(patches(s));
      default -> null;
    };
  }

  /** The inputs are the image, the weights, perhaps a bias, and going backwards the gradient. */
  private static List<Value> convolution(Spell s, int axes, Kind kind) {
    Convolutions layer = Convolutions.of(s, Window.of(s, axes, 1), kind, s.in(0), s.in(1));
    boolean backward = s.invocation().isGradient();
    Value bias = s.count() > (backward ? 3 : 2) ? s.in(2) : null;
    return backward ? layer.backward(s.last(), bias) : List.of(layer.forward(bias));
  }

  /**
   * A depthwise convolution, then perhaps a pointwise one. Here the gradient is the second input.
   */
  private static List<Value> separable(Spell s) {
    boolean backward = s.invocation().isGradient();
    int first = backward ? 2 : 1;
    Window window = Window.of(s, 2, 1);
    Convolutions depthwise = Convolutions.of(s, window, Kind.DEPTHWISE, s.in(0), s.in(first));
    boolean mixes = s.count() > first + 1 && s.in(first + 1).shape().rank() == 4;
    Value bias = s.count() > first + (mixes ? 2 : 1) ? s.last() : null;
    if (!mixes) {
      return backward ? depthwise.backward(s.in(1), bias) : List.of(depthwise.forward(bias));
    }
    long[] ones = {1, 1};
    Window point = new Window(ones, ones, new long[2], ones, false, window.channelsLast());
    Convolutions pointwise =
        Convolutions.of(s, point, Kind.DENSE, depthwise.forward(null), s.in(first + 1));
    if (!backward) {
      return List.of(pointwise.forward(bias));
    }
    List<Value> outer = pointwise.backward(s.in(1), bias);
    List<Value> gradients = new ArrayList<>(depthwise.backward(outer.get(0), null));
    gradients.addAll(outer.subList(1, outer.size()));
    return gradients;
  }

  private static List<Value> pool(Spell s, String operator, int axes) {
    return List.of(s.op(operator, Window.of(s, axes, 2).attributes(), s.in(0)));
  }

  /** A factor for each axis, then whether channels come first. */
  private static Value upsample(Spell s, int axes) {
    long[] sizes = s.call().shape(0, axes + 2, axes + 2).sizes();
    int first = s.integer(axes, 0) != 0 ? 2 : 1;
    for (int axis = 0; axis < axes; axis++) {
      sizes[first + axis] = Math.multiplyExact(sizes[first + axis], s.integer(axis));
    }
    return s.op("Resize", s.in(0), null, null, s.list(sizes));
  }

  private static Value blocks(Spell s, String operator) {
    boolean channelsLast = s.integer(1, 0) != 0;
    Value moved =
        s.op(
            operator,
            With.of("blocksize", s.integer(0)),
            channelsLast ? s.relabel(s.in(0), 0, 3, 1, 2) : s.in(0));
    return channelsLast ? s.relabel(moved, 0, 2, 3, 1) : moved;
  }

  /** Always NHWC; the second input is the padding, or the cropping, of height and width. */
  private static Value batches(Spell s) {
    long[] sizes = s.call().shape(0, 4, 4).sizes();
    long[] edges = s.call().integers(1);
    long block = s.integer(0);
    boolean toBatch = s.operator().equals("space_to_batch");
    long cells = Math.multiplyExact(block, block);
    sizes[0] = toBatch ? Math.multiplyExact(sizes[0], cells) : s.call().divide(sizes[0], cells);
    for (int axis = 1; axis <= 2; axis++) {
      long edge = Math.addExact(edges[2 * axis - 2], edges[2 * axis - 1]);
      sizes[axis] =
          toBatch
              ? s.call().divide(Math.addExact(sizes[axis], edge), block)
              : Math.multiplyExact(sizes[axis], block) - edge;
    }
    return s.copy(s.in(0), Shape.of(sizes));
  }

  private static Value columns(Spell s) {
    Window window = Window.of(s, 2, 1);
    Shape image = s.in(0).shape();
    return s.copy(
        s.in(0),
        image
            .axes(0, 2)
            .followedBy(Shape.of(window.kernel()))
            .followedBy(positions(s, window, image.axes(2, 4))));
  }

  /** Always NHWC. The arguments are the kernel, the strides, the dilations and the padding mode. */
  private static Value patches(Spell s) {
    Window window =
        new Window(
            s.integers(0, 2),
            s.integers(2, 2),
            new long[2],
            s.integers(4, 2),
            s.integer(6) != 0,
            true);
    Shape image = s.call().shape(0, 4, 4);
    long depth = Math.multiplyExact(image.size(3), Shape.of(window.kernel()).count());
    return s.copy(
        s.in(0),
        positions(s, window, image.axes(1, 3)).inserting(0, image.size(0)).inserting(3, depth));
  }

  private static Shape positions(Spell s, Window window, Shape area) {
    long[] sizes = area.sizes();
    for (int axis = 0; axis < sizes.length; axis++) {
      s.call().require(window.strides()[axis] > 0, "strides must be above zero");
      long spare =
          window.padded()
              ? 0
              : Math.multiplyExact(2, window.pads()[axis])
                  - Math.multiplyExact(window.kernel()[axis] - 1, window.dilations()[axis]);
      sizes[axis] =
          Math.floorDiv(Math.addExact(sizes[axis], spare) - 1, window.strides()[axis]) + 1;
    }
    return Shape.of(sizes);
  }
}
