package io.joulegraph.samediff.internal.operators;

import io.joulegraph.graph.internal.Attributes;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.rule.ValueInfo;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** One convolution in SameDiff's layouts, forwards or backwards. */
record ConvolutionLayer(
    Decomposition d,
    SlidingWindow window,
    ValueInfo image,
    ValueInfo weights,
    long outputs,
    long groups,
    boolean transposed) {
  /** What the two channel axes of the weights mean. */
  enum Kind {
    DENSE,
    DEPTHWISE,
    TRANSPOSED
  }

  /**
   * Weights are [kernel..., in, out] in format 0, [out, in, kernel...] in 1 and [out, kernel...,
   * in] in 2. A depthwise one has its multiplier as "out"; a transposed one has the two exchanged.
   */
  static ConvolutionLayer of(
      Decomposition d, SlidingWindow window, Kind kind, ValueInfo image, ValueInfo weights) {
    int axes = window.axes();
    long format = d.integer(4 * axes + 2, 0);
    Shape shape = weights.shape();
    d.call()
        .requireEqual(
            shape.rank(), axes + 2, "the numbers of axes of the weights and of the input");
    int first = format == 0 ? 0 : format == 1 ? 2 : 1;
    long in = shape.size(format == 0 ? axes : format == 1 ? 1 : -1);
    long out = shape.size(format == 0 ? -1 : 0);
    long channels = window.channels(image);
    d.call()
        .requireEqual(
            channels,
            kind == Kind.TRANSPOSED ? out : in,
            "the channels of the input and of the weights");
    long outputs =
        switch (kind) {
          case DENSE -> out;
          case DEPTHWISE -> Math.multiplyExact(in, out);
          case TRANSPOSED -> in;
        };
    return new ConvolutionLayer(
        d,
        window.withKernel(shape.axes(first, first + axes)),
        image,
        weights,
        outputs,
        kind == Kind.DEPTHWISE ? channels : 1,
        kind == Kind.TRANSPOSED);
  }

  ValueInfo forward(@Nullable ValueInfo bias) {
    List<ValueInfo> inputs =
        new ArrayList<>(List.of(transposed ? window.channelsFirst(d, image) : image, filters()));
    if (bias != null) {
      inputs.add(d.view(bias, outputs));
    }
    ValueInfo[] operands = inputs.toArray(ValueInfo[]::new);
    return transposed
        ? window.ownLayout(d, d.op("ConvTranspose", transposedAttributes(), operands))
        : d.op("Conv", window.attributes().and("group", groups), operands);
  }

  /** The gradients of the image and of the weights, then that of the bias if there is one. */
  List<ValueInfo> backward(ValueInfo gradient, @Nullable ValueInfo bias) {
    ValueInfo incoming = window.channelsFirst(d, gradient);
    ValueInfo input = window.channelsFirst(d, image);
    Shape area = window.spatialShape(image);
    Attributes upsampling =
        window.windowAttributes().and("group", groups).and("output_shape", area.sizes());
    ValueInfo ofImage =
        transposed
            ? convolve(incoming, filters(), window.strides(), window.dilations(), area)
            : d.op("ConvTranspose", upsampling, incoming, filters());
    ValueInfo ofWeights =
        transposed ? weightGradient(incoming, input) : weightGradient(input, incoming);
    List<ValueInfo> gradients =
        new ArrayList<>(
            List.of(d.view(ofImage, image.shape()), d.view(ofWeights, weights.shape())));
    if (bias != null) {
      long[] others = LongStream.range(0, window.axes() + 2).filter(axis -> axis != 1).toArray();
      gradients.add(d.view(d.reduce("ReduceSum", incoming, false, others), bias.shape()));
    }
    return gradients;
  }

  /** SAME multiplies each side by its stride, even where the kernel is narrower than that. */
  private Attributes transposedAttributes() {
    long[] sides = window.spatialShape(image).sizes();
    Arrays.setAll(sides, axis -> Math.multiplyExact(sides[axis], window.strides()[axis]));
    return window.padded()
        ? window.windowAttributes().and("output_shape", sides)
        : window.windowAttributes();
  }

  private ValueInfo filters() {
    long channels = window.channels(image);
    Shape front = transposed ? Shape.of(channels, outputs) : Shape.of(outputs, channels / groups);
    return d.view(weights.withoutContents(), front.followedBy(Shape.of(window.kernel())));
  }

  /** The gradient of the weights is a convolution with batch and channels exchanged. */
  private ValueInfo weightGradient(ValueInfo wide, ValueInfo narrow) {
    Shape large = wide.shape();
    Shape small = narrow.shape();
    long channels = Math.multiplyExact(large.size(0), groups);
    ValueInfo input = d.view(wide, large.with(0, large.size(1) / groups).with(1, channels));
    ValueInfo filters = d.view(narrow, small.with(0, small.size(1)).with(1, small.size(0)));
    return convolve(
        input, filters, window.dilations(), window.strides(), Shape.of(window.kernel()));
  }

  /** Pads or crops at the end of each axis so that the result has that spatial shape. */
  private ValueInfo convolve(
      ValueInfo input, ValueInfo filters, long[] strides, long[] dilations, Shape area) {
    int axes = window.axes();
    long[] pads = new long[2 * axes];
    for (int axis = 0; axis < axes; axis++) {
      long reach =
          Math.addExact(
              Math.multiplyExact(area.size(axis) - 1, strides[axis]),
              Math.multiplyExact(filters.shape().size(axis + 2) - 1, dilations[axis]));
      pads[axes + axis] = reach + 1 - input.shape().size(axis + 2);
    }
    Attributes movement = Attributes.of("strides", strides).and("dilations", dilations);
    return d.op("Conv", movement.and("pads", pads).and("group", groups), input, filters);
  }
}
