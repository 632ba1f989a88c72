package io.joulegraph.samediff.internal.operators;

import io.joulegraph.graph.internal.Attributes;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.rule.ValueInfo;
import java.util.Arrays;
import java.util.stream.LongStream;

/**
 * The window of a convolution or a pool. Its integer arguments start with the kernel, the strides,
 * the padding and the dilations, one for each axis, and then the padding mode.
 *
 * @param padded whether the mode is SAME or CAUSAL, which give one position for each stride
 */
record SlidingWindow(
    long[] kernel,
    long[] strides,
    long[] pads,
    long[] dilations,
    boolean padded,
    boolean channelsLast) {
  /** {@code layoutAt} counts from the padding mode to the argument that gives the layout. */
  static SlidingWindow of(Decomposition d, int axes, int layoutAt) {
    d.call().shape(0, axes + 2, axes + 2);
    return new SlidingWindow(
        d.integers(0, axes),
        d.integers(axes, axes),
        d.integers(2 * axes, axes),
        d.integers(3 * axes, axes),
        d.integer(4 * axes) != 0,
        d.integer(4 * axes + layoutAt, 0) != 0);
  }

  int axes() {
    return kernel.length;
  }

  /** For a part that takes the tensor in the window's own layout. */
  Attributes attributes() {
    return channelsLast ? windowAttributes().and("channels_last", 1) : windowAttributes();
  }

  Attributes windowAttributes() {
    Attributes attributes =
        Attributes.of("kernel_shape", kernel).and("strides", strides).and("dilations", dilations);
    return padded
        ? attributes.and("auto_pad", "SAME_UPPER")
        : attributes.and(
            "pads", LongStream.concat(Arrays.stream(pads), Arrays.stream(pads)).toArray());
  }

  SlidingWindow withKernel(Shape sizes) {
    return new SlidingWindow(sizes.sizes(), strides, pads, dilations, padded, channelsLast);
  }

  long channels(ValueInfo image) {
    return image.shape().size(channelsLast ? -1 : 1);
  }

  Shape spatialShape(ValueInfo image) {
    return channelsLast ? image.shape().axes(1, axes() + 1) : image.shape().axes(2, axes() + 2);
  }

  ValueInfo channelsFirst(Decomposition d, ValueInfo image) {
    return d.view(
        image, Shape.of(image.shape().size(0), channels(image)).followedBy(spatialShape(image)));
  }

  /** The reverse of {@link #channelsFirst}. */
  ValueInfo ownLayout(Decomposition d, ValueInfo image) {
    Shape shape = image.shape();
    return channelsLast
        ? d.view(image, shape.without(1).followedBy(Shape.of(shape.size(1))))
        : image;
  }
}
