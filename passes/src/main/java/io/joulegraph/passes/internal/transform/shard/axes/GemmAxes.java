package io.joulegraph.passes.internal.transform.shard.axes;

import static io.joulegraph.passes.internal.transform.shard.axes.AxisLabels.CONTRACTED;
import static io.joulegraph.passes.internal.transform.shard.axes.AxisLabels.NONE;

import io.joulegraph.graph.internal.Attributes;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.lower.EinsumRule;
import java.util.Arrays;

/** The axes of GEMMs, convolutions and experts. */
final class GemmAxes {
  private GemmAxes() {}

  static AxisLabels gemm(Step step) {
    Attributes attributes = step.attributes();
    int second = step.secondOperand();
    Shape left = step.inputShape(0);
    Shape right = step.inputShape(second);
    Shape result = step.outputShape();
    boolean packed = attributes.has("K");
    AxisLabels axes = new AxisLabels(step);
    if (left.rank() < 2
        || (right.rank() < 2 && !packed)
        || attributes.integer("transBatchA", 0) + attributes.integer("transBatchB", 0) != 0) {
      return axes;
    }
    int columns = result.rank() - 1;
    int[] packedLabels = {columns, CONTRACTED};
    for (int slot = second + 1; slot < step.inputCount(); slot++) {
      Tensor other = step.optionalInput(slot);
      if (other != null) {
        axes.input(
            slot, packed ? packedLabels : AxisRules.broadcastTo(Tensors.shape(other), result));
      }
    }
    axes.input(0, matrix(left, result, columns - 1, CONTRACTED, attributes.integer("transA", 0)));
    long transB = attributes.integer("transB", 0);
    axes.input(second, packed ? packedLabels : matrix(right, result, CONTRACTED, columns, transB));
    return axes.output(0, AxisRules.inOrder(result.rank()));
  }

  private static int[] matrix(Shape shape, Shape result, int rows, int columns, long transposed) {
    int[] labels = AxisRules.broadcastTo(shape, result);
    labels[labels.length - 2] = transposed == 0 ? rows : columns;
    labels[labels.length - 1] = transposed == 0 ? columns : rows;
    return labels;
  }

  static AxisLabels einsum(Step step) {
    String[] sides = step.attributes().text("equation", "").replace(" ", "").split("->", -1);
    AxisLabels axes = new AxisLabels(step);
    if (sides.length == 2) {
      String[] operands = sides[0].split(",", -1);
      for (int slot = 0; slot < operands.length; slot++) {
        axes.input(slot, EinsumRule.labels(operands[slot], step.inputShape(slot).rank()));
      }
      axes.output(0, EinsumRule.labels(sides[1], step.outputShape().rank()));
    }
    return axes;
  }

  static AxisLabels convolution(Step step) {
    int second = step.secondOperand();
    long groups = step.attributes().integer("group", 1);
    boolean depthwise =
        groups > 1 && groups == step.inputShape(0).size(AxisRules.channelAxis(step));
    AxisLabels axes = new AxisLabels(step);
    if (!step.isAny("Conv", "FusedConv") || (groups > 1 && !depthwise)) {
      return axes.input(0, 0).output(0, 0);
    }
    return axes.input(0, image(step, depthwise ? 1 : CONTRACTED))
        .input(second, 1, depthwise ? NONE : CONTRACTED)
        .input(2, 1)
        .input(3, image(step, 1))
        .output(0, image(step, 1));
  }

  /** Labels the batch and the channels of an image. */
  private static int[] image(Step step, int channels) {
    int[] labels = new int[AxisRules.channelAxis(step) + 1];
    Arrays.fill(labels, 1, labels.length, NONE);
    labels[labels.length - 1] = channels;
    return labels;
  }

  /** Token axes pass through. The inner width of a fused MoE block is contracted. */
  static AxisLabels experts(Step step) {
    Shape input = step.inputShape(0);
    int[] tokens = AxisRules.inOrder(input.rank() - 1);
    AxisLabels axes = new AxisLabels(step);
    if (step.is("GroupedMatMul")) {
      int columns = step.outputShape().rank() - 1;
      int[] left = Arrays.copyOf(tokens, input.rank());
      left[tokens.length] = CONTRACTED;
      boolean transposed = step.attributes().integer("transB", 0) != 0;
      return axes.input(0, left)
          .input(1, NONE, transposed ? columns : CONTRACTED, transposed ? CONTRACTED : columns)
          .input(2, tokens)
          .output(0, AxisRules.inOrder(columns + 1));
    }
    for (int slot = 2; slot < step.inputCount(); slot++) {
      Tensor weight = step.optionalInput(slot);
      if (weight != null && Tensors.shape(weight).rank() == 3) {
        boolean inward = Tensors.shape(weight).size(1) == input.size(-1);
        axes.input(slot, NONE, inward ? NONE : CONTRACTED, inward ? CONTRACTED : NONE);
      }
    }
    return axes.input(0, tokens)
        .input(1, tokens.length == step.inputShape(1).rank() - 1 ? tokens : new int[0])
        .output(0, tokens);
  }
}
