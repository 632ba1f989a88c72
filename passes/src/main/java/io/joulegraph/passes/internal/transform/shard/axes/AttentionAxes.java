package io.joulegraph.passes.internal.transform.shard.axes;

import static io.joulegraph.passes.internal.transform.shard.axes.AxisLabels.NONE;

import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.transform.shard.Partitioner;

/**
 * The axes of fused attention. Keys and values are labelled like the queries; {@link Partitioner}
 * gathers them.
 */
public final class AttentionAxes {
  public static final int BATCH = 0;
  public static final int HEADS = 1;
  public static final int TOKENS = 2;

  private AttentionAxes() {}

  /** Whether the operator projects its input to queries, keys and values itself. */
  static boolean hasQkvProjection(Step step) {
    return step.is("QAttention") || (step.is("Attention") && step.domain().equals("com.microsoft"));
  }

  static AxisLabels of(Step step) {
    AxisLabels axes = new AxisLabels(step);
    if (hasQkvProjection(step)) {
      int[] cache = {NONE, BATCH, HEADS};
      return axes.input(0, BATCH, TOKENS)
          .input(1, NONE, HEADS)
          .input(2, HEADS)
          .input(step.is("QAttention") ? 8 : 4, cache)
          .output(0, BATCH, TOKENS, HEADS)
          .output(1, cache);
    }
    for (int slot = 0; slot < step.inputCount(); slot++) {
      Tensor input = step.optionalInput(slot);
      int rank = input == null ? 0 : Tensors.shape(input).rank();
      if (slot < 3) {
        axes.input(slot, operand(rank));
      } else if (rank == 4) {
        axes.input(slot, BATCH, HEADS);
      } else if (slot == 3 && step.is("MultiHeadAttention")) {
        axes.input(slot, HEADS);
      }
    }
    return axes.output(0, operand(step.outputShape().rank()))
        .output(1, BATCH, HEADS)
        .output(2, BATCH, HEADS);
  }

  private static int[] operand(int rank) {
    return rank == 4 ? new int[] {BATCH, HEADS, TOKENS} : new int[] {BATCH, TOKENS, HEADS};
  }
}
