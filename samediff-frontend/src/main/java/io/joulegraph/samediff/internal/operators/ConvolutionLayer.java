package io.joulegraph.samediff.internal.operators;

import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.rule.ValueInfo;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** One convolution in SameDiff's layouts, forwards or backwards. */
record ConvolutionLayer(
    Decomposition s,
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
        window.over(shape.axes(first, first + axes)),
        image,
        weights,
        outputs,
        kind == Kind.DEPTHWISE ? channels : 1,
        kind == Kind.TRANSPOSED);
  }

  ValueInfo forward(@Nullable ValueInfo bias) {
    List<ValueInfo> inputs =
        new ArrayList<>(List.of(transposed ? window.channelsFirst(s, image) : image, filters()));
    if (bias != null) {
      inputs.add(s.view(bias, outputs));
    }
    ValueInfo[] operands = inputs.toArray(ValueInfo[]::new);
    return transposed
        ? window.ownLayout(s, s.op("ConvTranspose", spreading(), operands))
        : s.op("Conv", window.attributes().and("group", groups), operands);
  }

  /** The gradients of the image and of the weights, then that of the bias if there is one. */
  List<ValueInfo> backward(ValueInfo gradient, @Nullable ValueInfo bias) {
    ValueInfo incoming = window.channelsFirst(s, gradient);
    ValueInfo input = window.channelsFirst(s, image);
    Shape area = window.area(image);
    ValueInfo ofImage =
        transposed
            ? convolve(incoming, filters(), window.strides(), window.dilations(), area)
            : s.op(
                "ConvTranspose",
                window.movement().and("group", groups).and("output_shape", area.sizes()),
                incoming,
                filters());
    ValueInfo ofWeights = transposed ? correlate(incoming, input) : correlate(input, incoming);
    List<ValueInfo> gradients =
        new ArrayList<>(
            List.of(s.view(ofImage, image.shape()), s.view(ofWeights, weights.shape())));
    if (bias != null) {
      long[] others = LongStream.range(0, window.axes() + 2).filter(axis -> axis != 1).toArray();
      gradients.add(s.view(s.reduce("ReduceSum", incoming, false, others), bias.shape()));
    }
    return gradients;
  }

  /** SAME multiplies each side by its stride, even where the kernel is narrower than that. */
  private With spreading() {
    long[] sides = window.area(image).sizes();
    Arrays.setAll(sides, axis -> Math.multiplyExact(sides[axis], window.strides()[axis]));
    return window.padded() ? window.movement().and("output_shape", sides) : window.movement();
  }

  private ValueInfo filters() {
    long channels = window.channels(image);
    Shape front = transposed ? Shape.of(channels, outputs) : Shape.of(outputs, channels / groups);
    return s.view(weights.withoutContents(), front.followedBy(Shape.of(window.kernel())));
  }

  /** The gradient of the weights is a convolution with batch and channels exchanged. */
  private ValueInfo correlate(ValueInfo wide, ValueInfo narrow) {
    Shape large = wide.shape();
    Shape small = narrow.shape();
    return convolve(
        s.view(
            wide,
            large
                .with(0, large.size(1) / groups)
                .with(1, Math.multiplyExact(large.size(0), groups))),
        s.view(narrow, small.with(0, small.size(1)).with(1, small.size(0))),
        window.dilations(),
        window.strides(),
        Shape.of(window.kernel()));
  }

  /** Pads or crops the far edges so that the result has that area. */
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
    return s.op(
        "Conv",
        With.of("strides", strides)
            .and("dilations", dilations)
            .and("pads", pads)
            .and("group", groups),
        input,
        filters);
  }
}
