package io.joulegraph.passes.internal.transform.shard.axes;

import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Labels the axes of a step's tensors as an einsum would. Axes with one label are sharded together;
 * an unlabelled axis must be replicated. A label that no output has is contracted.
 */
public final class AxisLabels {
  public static final int NONE = -1;

  /** The axis that a GEMM sums over. */
  public static final int CONTRACTED = 1000;

  /** An axis that is cut into sections, as packed QKV is. Only a permutable sharding passes. */
  public static final int PACKED = 1001;

  private final Step step;
  private final int[][] inputs;
  private final int[][] outputs;

  public AxisLabels(Step step) {
    this.step = step;
    inputs = new int[step.inputCount()][0];
    outputs = new int[step.operation().outputs().size()][0];
  }

  public AxisLabels input(int slot, int... labels) {
    if (slot < inputs.length) {
      inputs[slot] = fitted(step.optionalInput(slot), labels);
    }
    return this;
  }

  public AxisLabels output(int slot, int... labels) {
    if (slot < outputs.length) {
      outputs[slot] = fitted(step.operation().outputs().get(slot), labels);
    }
    return this;
  }

  public int label(int input, int axis) {
    return axis < inputs[input].length ? inputs[input][axis] : NONE;
  }

  public int outputLabel(int output, int axis) {
    return axis < outputs[output].length ? outputs[output][axis] : NONE;
  }

  /** For each input, the axis with that label, or {@link #NONE}. */
  public int[] inInputs(int label) {
    return find(inputs, label);
  }

  public int[] inOutputs(int label) {
    return find(outputs, label);
  }

  private static int[] find(int[][] tensors, int label) {
    int[] axes = new int[tensors.length];
    Arrays.fill(axes, NONE);
    for (int slot = 0; label != NONE && slot < axes.length; slot++) {
      for (int axis = 0; axis < tensors[slot].length; axis++) {
        axes[slot] = tensors[slot][axis] == label ? axis : axes[slot];
      }
    }
    return axes;
  }

  /** An axis of size 1 is broadcast, not sharded. */
  private static int[] fitted(@Nullable Tensor tensor, int[] labels) {
    if (tensor == null) {
      return new int[0];
    }
    Shape shape = Tensors.shape(tensor);
    int[] fitted = Arrays.copyOf(labels, Math.min(labels.length, shape.rank()));
    for (int axis = 0; axis < fitted.length; axis++) {
      fitted[axis] = shape.size(axis) == 1 ? NONE : fitted[axis];
    }
    return fitted;
  }
}
