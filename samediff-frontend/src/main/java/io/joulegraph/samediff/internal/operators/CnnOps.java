package io.joulegraph.samediff.internal.operators;

import io.joulegraph.graph.internal.Attributes;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.rule.ValueInfo;
import io.joulegraph.samediff.internal.operators.ConvolutionLayer.Kind;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The cnn operators, in both layouts, with their gradients. */
final class CnnOps {
  private CnnOps() {}

  static @Nullable List<ValueInfo> translate(Decomposition d) {
    return switch (d.operator()) {
      case "conv1d", "conv1d_bp" -> convolution(d, 1, Kind.DENSE);
      case "conv2d", "conv2d_bp" -> convolution(d, 2, Kind.DENSE);
      case "conv3dnew", "conv3dnew_bp" -> convolution(d, 3, Kind.DENSE);
      case "depthwise_conv2d", "depthwise_conv2d_bp" -> convolution(d, 2, Kind.DEPTHWISE);
      case "deconv2d", "deconv2d_bp" -> convolution(d, 2, Kind.TRANSPOSED);
      case "deconv3d", "deconv3d_bp" -> convolution(d, 3, Kind.TRANSPOSED);
      case "sconv2d", "sconv2d_bp" -> separable(d);
      case "maxpool2d" -> pool(d, "MaxPool", 2);
      case "maxpool3dnew" -> pool(d, "MaxPool", 3);
      case "avgpool2d" -> pool(d, "AveragePool", 2);
      case "avgpool3dnew" -> pool(d, "AveragePool", 3);

      // It finds each maximum again, so it reads the input too.
      case "maxpool2d_bp", "maxpool3dnew_bp" ->
          List.of(d.op("MaxUnpool", d.in(1), d.in(0), d.list(d.in(0).shape().sizes())));
      case "upsampling2d" -> List.of(upsample(d, 2));
      case "upsampling3d" -> List.of(upsample(d, 3));
      case "lrn" ->
          List.of(
              d.op("LRN", Attributes.of("size", Math.multiplyExact(2, d.integer(0)) + 1), d.in(0)));
      case "depth_to_space" -> List.of(blocks(d, "DepthToSpace"));
      case "space_to_depth" -> List.of(blocks(d, "SpaceToDepth"));
      case "space_to_batch", "batch_to_space" -> List.of(spaceToBatch(d));
      case "im2col" -> List.of(im2col(d));
      case "extract_image_patches" -> List.of(patches(d));
      default -> null;
    };
  }

  /** The inputs are the image, the weights, perhaps a bias, and going backwards the gradient. */
  private static List<ValueInfo> convolution(Decomposition d, int axes, Kind kind) {
    ConvolutionLayer layer =
        ConvolutionLayer.of(d, SlidingWindow.of(d, axes, 1), kind, d.in(0), d.in(1));
    boolean backward = d.node().isGradient();
    ValueInfo bias = d.inputCount() > (backward ? 3 : 2) ? d.in(2) : null;
    return backward ? layer.backward(d.last(), bias) : List.of(layer.forward(bias));
  }

  /**
   * A depthwise convolution, then perhaps a pointwise one. Here the gradient is the second input.
   */
  private static List<ValueInfo> separable(Decomposition d) {
    boolean backward = d.node().isGradient();
    int first = backward ? 2 : 1;
    SlidingWindow window = SlidingWindow.of(d, 2, 1);
    ConvolutionLayer depthwise =
        ConvolutionLayer.of(d, window, Kind.DEPTHWISE, d.in(0), d.in(first));
    boolean mixes = d.inputCount() > first + 1 && d.in(first + 1).shape().rank() == 4;
    ValueInfo bias = d.inputCount() > first + (mixes ? 2 : 1) ? d.last() : null;
    if (!mixes) {
      return backward ? depthwise.backward(d.in(1), bias) : List.of(depthwise.forward(bias));
    }
    long[] ones = {1, 1};
    SlidingWindow point =
        new SlidingWindow(ones, ones, new long[2], ones, false, window.channelsLast());
    ConvolutionLayer pointwise =
        ConvolutionLayer.of(d, point, Kind.DENSE, depthwise.forward(null), d.in(first + 1));
    if (!backward) {
      return List.of(pointwise.forward(bias));
    }
    List<ValueInfo> outer = pointwise.backward(d.in(1), bias);
    List<ValueInfo> gradients = new ArrayList<>(depthwise.backward(outer.get(0), null));
    gradients.addAll(outer.subList(1, outer.size()));
    return gradients;
  }

  private static List<ValueInfo> pool(Decomposition d, String operator, int axes) {
    return List.of(d.op(operator, SlidingWindow.of(d, axes, 2).attributes(), d.in(0)));
  }

  /** A factor for each axis, then whether channels come first. */
  private static ValueInfo upsample(Decomposition d, int axes) {
    long[] sizes = d.call().shape(0, axes + 2, axes + 2).sizes();
    int first = d.integer(axes, 0) != 0 ? 2 : 1;
    for (int axis = 0; axis < axes; axis++) {
      sizes[first + axis] = Math.multiplyExact(sizes[first + axis], d.integer(axis));
    }
    return d.op("Resize", d.in(0), null, null, d.list(sizes));
  }

  private static ValueInfo blocks(Decomposition d, String operator) {
    boolean channelsLast = d.integer(1, 0) != 0;
    ValueInfo moved =
        d.op(
            operator,
            Attributes.of("blocksize", d.integer(0)),
            channelsLast ? d.permutedView(d.in(0), 0, 3, 1, 2) : d.in(0));
    return channelsLast ? d.permutedView(moved, 0, 2, 3, 1) : moved;
  }

  /** Always NHWC; the second input is the padding, or the cropping, of height and width. */
  private static ValueInfo spaceToBatch(Decomposition d) {
    long[] sizes = d.call().shape(0, 4, 4).sizes();
    long[] edges = d.call().integers(1);
    long block = d.integer(0);
    boolean toBatch = d.operator().equals("space_to_batch");
    long cells = Math.multiplyExact(block, block);
    sizes[0] = toBatch ? Math.multiplyExact(sizes[0], cells) : d.call().divide(sizes[0], cells);
    for (int axis = 1; axis <= 2; axis++) {
      long edge = Math.addExact(edges[2 * axis - 2], edges[2 * axis - 1]);
      sizes[axis] =
          toBatch
              ? d.call().divide(Math.addExact(sizes[axis], edge), block)
              : Math.multiplyExact(sizes[axis], block) - edge;
    }
    return d.copy(d.in(0), Shape.of(sizes));
  }

  private static ValueInfo im2col(Decomposition d) {
    SlidingWindow window = SlidingWindow.of(d, 2, 1);
    Shape image = d.in(0).shape();
    return d.copy(
        d.in(0),
        image
            .axes(0, 2)
            .followedBy(Shape.of(window.kernel()))
            .followedBy(positions(d, window, image.axes(2, 4))));
  }

  /** Always NHWC. The arguments are the kernel, the strides, the dilations and the padding mode. */
  private static ValueInfo patches(Decomposition d) {
    SlidingWindow window =
        new SlidingWindow(
            d.integers(0, 2),
            d.integers(2, 2),
            new long[2],
            d.integers(4, 2),
            d.integer(6) != 0,
            true);
    Shape image = d.call().shape(0, 4, 4);
    long depth = Math.multiplyExact(image.size(3), Shape.of(window.kernel()).count());
    return d.copy(
        d.in(0),
        positions(d, window, image.axes(1, 3)).inserting(0, image.size(0)).inserting(3, depth));
  }

  private static Shape positions(Decomposition d, SlidingWindow window, Shape area) {
    long[] sizes = area.sizes();
    for (int axis = 0; axis < sizes.length; axis++) {
      d.call().require(window.strides()[axis] > 0, "strides must be above zero");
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
