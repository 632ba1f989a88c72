package io.joulegraph.passes.internal.transform.shard.axes;

import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Names the axes of a step's tensors as an einsum would. Axes with one name are split together; one
 * with no name must be whole. A name that no output has is summed over.
 */
public final class AxisLabels {
  public static final int NONE = -1;

  /** The axis that a product sums over. */
  public static final int SUMMED = 1000;

  /** An axis whose sections are parted or joined, which only a split of each section survives. */
  public static final int PACKED = 1001;

  private final Step step;
  private final int[][] inputs;
  private final int[][] outputs;

  public AxisLabels(Step step) {
    this.step = step;
    inputs = new int[step.operation().inputs().size()][0];
    outputs = new int[step.operation().outputs().size()][0];
  }

  public AxisLabels input(int slot, int... names) {
    if (slot < inputs.length) {
      inputs[slot] = fitted(step.operation().inputs().get(slot), names);
    }
    return this;
  }

  public AxisLabels output(int slot, int... names) {
    if (slot < outputs.length) {
      outputs[slot] = fitted(step.operation().outputs().get(slot), names);
    }
    return this;
  }

  public int name(int input, int axis) {
    return axis < inputs[input].length ? inputs[input][axis] : NONE;
  }

  /** For each input, the axis of that name, or {@link #NONE}. */
  public int[] inInputs(int name) {
    return find(inputs, name);
  }

  public int[] inOutputs(int name) {
    return find(outputs, name);
  }

  private static int[] find(int[][] tensors, int name) {
    int[] axes = new int[tensors.length];
    Arrays.fill(axes, NONE);
    for (int slot = 0; name != NONE && slot < axes.length; slot++) {
      for (int axis = 0; axis < tensors[slot].length; axis++) {
        axes[slot] = tensors[slot][axis] == name ? axis : axes[slot];
      }
    }
    return axes;
  }

  /** An axis of one is broadcast, not split. */
  private static int[] fitted(@Nullable Tensor tensor, int[] names) {
    if (tensor == null) {
      return new int[0];
    }
    Shape shape = Tensors.shape(tensor);
    int[] fitted = Arrays.copyOf(names, Math.min(names.length, shape.rank()));
    for (int axis = 0; axis < fitted.length; axis++) {
      fitted[axis] = shape.size(axis) == 1 ? NONE : fitted[axis];
    }
    return fitted;
  }
}
