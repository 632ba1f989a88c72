package io.joulegraph.passes.internal.transform.shard.axes;

import static io.joulegraph.passes.internal.transform.shard.axes.AxisLabels.NONE;
import static io.joulegraph.passes.internal.transform.shard.axes.AxisLabels.SUMMED;

import io.joulegraph.graph.internal.Attributes;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.analysis.Dataflow;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import java.util.Arrays;

/** The axes of products, convolutions and experts. */
final class GemmAxes {
  private GemmAxes() {}

  static AxisLabels product(Step step) {
    Attributes attributes = step.operation().attributes();
    int second = Dataflow.secondOperand(step);
    Shape left = Tensors.shape(step.input(0));
    Shape right = Tensors.shape(step.input(second));
    Shape result = Tensors.shape(step.output());
    boolean packed = attributes.has("K");
    AxisLabels axes = new AxisLabels(step);
    if (left.rank() < 2
        || (right.rank() < 2 && !packed)
        || attributes.integer("transBatchA", 0) + attributes.integer("transBatchB", 0) != 0) {
      return axes;
    }
    int columns = result.rank() - 1;
    for (int slot = second + 1; slot < step.operation().inputs().size(); slot++) {
      Tensor other = step.operation().inputs().get(slot);
      if (other != null) {
        axes.input(
            slot,
            packed
                ? new int[] {columns, SUMMED}
                : AxisRules.broadcastTo(Tensors.shape(other), result));
      }
    }
    return axes.input(0, matrix(left, result, columns - 1, SUMMED, attributes.integer("transA", 0)))
        .input(
            second,
            packed
                ? new int[] {columns, SUMMED}
                : matrix(right, result, SUMMED, columns, attributes.integer("transB", 0)))
        .output(0, AxisRules.inOrder(result.rank()));
  }

  private static int[] matrix(Shape shape, Shape result, int rows, int columns, long transposed) {
    int[] names = AxisRules.broadcastTo(shape, result);
    names[names.length - 2] = transposed == 0 ? rows : columns;
    names[names.length - 1] = transposed == 0 ? columns : rows;
    return names;
  }

  static AxisLabels einsum(Step step) {
    String[] sides =
        step.operation().attributes().text("equation", "").replace(" ", "").split("->", -1);
    AxisLabels axes = new AxisLabels(step);
    if (sides.length == 2) {
      String[] operands = sides[0].split(",", -1);
      for (int slot = 0; slot < operands.length; slot++) {
        axes.input(slot, letters(operands[slot], step.input(slot)));
      }
      axes.output(0, letters(sides[1], step.output()));
    }
    return axes;
  }

  /**
   * The axes of an ellipsis are named by their distance from its end, which no letter's code is.
   */
  private static int[] letters(String subscripts, Tensor tensor) {
    int dots = subscripts.indexOf("...");
    String letters = subscripts.replace("...", "");
    int[] names = new int[Tensors.shape(tensor).rank()];
    int hidden = names.length - letters.length();
    Arrays.setAll(
        names,
        axis ->
            dots < 0 || axis < dots
                ? letters.charAt(axis)
                : axis < dots + hidden ? dots + hidden - axis : letters.charAt(axis - hidden));
    return names;
  }

  static AxisLabels convolution(Step step) {
    int second = Dataflow.secondOperand(step);
    long groups = step.operation().attributes().integer("group", 1);
    boolean depthwise =
        groups > 1 && groups == Tensors.shape(step.input(0)).size(AxisRules.channelAxis(step));
    AxisLabels axes = new AxisLabels(step);
    if (!(step.is("Conv") || step.is("FusedConv")) || (groups > 1 && !depthwise)) {
      return axes.input(0, 0).output(0, 0);
    }
    return axes.input(0, image(step, depthwise ? 1 : SUMMED))
        .input(second, 1, depthwise ? NONE : SUMMED)
        .input(2, 1)
        .input(3, image(step, 1))
        .output(0, image(step, 1));
  }

  /** Names the batch and the channels of an image. */
  private static int[] image(Step step, int channels) {
    int[] names = new int[AxisRules.channelAxis(step) + 1];
    Arrays.fill(names, 1, names.length, NONE);
    names[names.length - 1] = channels;
    return names;
  }

  /** Tokens pass through. The width inside a whole block of experts is summed over. */
  static AxisLabels experts(Step step) {
    Shape input = Tensors.shape(step.input(0));
    int[] tokens = AxisRules.inOrder(input.rank() - 1);
    AxisLabels axes = new AxisLabels(step);
    if (step.is("GroupedMatMul")) {
      int columns = Tensors.shape(step.output()).rank() - 1;
      int[] left = Arrays.copyOf(tokens, input.rank());
      left[tokens.length] = SUMMED;
      boolean transposed = step.operation().attributes().integer("transB", 0) != 0;
      return axes.input(0, left)
          .input(1, NONE, transposed ? columns : SUMMED, transposed ? SUMMED : columns)
          .input(2, tokens)
          .output(0, AxisRules.inOrder(columns + 1));
    }
    for (int slot = 2; slot < step.operation().inputs().size(); slot++) {
      Tensor weight = step.operation().inputs().get(slot);
      if (weight != null && Tensors.shape(weight).rank() == 3) {
        boolean inward = Tensors.shape(weight).size(1) == input.size(-1);
        axes.input(slot, NONE, inward ? NONE : SUMMED, inward ? SUMMED : NONE);
      }
    }
    return axes.input(0, tokens)
        .input(1, tokens.length == Tensors.shape(step.input(1)).rank() - 1 ? tokens : new int[0])
        .output(0, tokens);
  }
}
