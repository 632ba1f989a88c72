package io.joulegraph.passes.internal.transform.shard;

import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.transform.shard.axes.AxisLabels;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One way of splitting every step over some GPUs.
 *
 * @param splits by step; absent where the step runs whole and needs no collective
 * @param notes sentences on what could not be split
 */
record Partitioning(int parts, Map<Integer, Split> splits, List<String> notes) {
  static final Partitioning WHOLE = new Partitioning(1, Map.of(), List.of());

  /**
   * How one step is split.
   *
   * @param name that of the axes, as {@link AxisLabels} has it
   * @param inputs the split axis of each, or {@link AxisLabels#NONE}; likewise {@code outputs}
   */
  record Split(int name, int[] inputs, int[] outputs, List<CollectiveOp> exchanges) {}

  boolean divides(int step) {
    Split split = splits.get(step);
    return split != null
        && IntStream.concat(Arrays.stream(split.inputs), Arrays.stream(split.outputs))
            .anyMatch(axis -> axis != AxisLabels.NONE);
  }

  /** With a note on the products, by name, that all GPUs of that kind of group run whole. */
  Partitioning repeating(List<String> products, String group) {
    if (products.isEmpty()) {
      return this;
    }
    String note =
        UserText.quote(products.get(0))
            + (products.size() > 1 ? " and " + (products.size() - 1) + " more products" : "")
            + " cannot be split, so every "
            + group
            + "-parallel GPU repeats that work.";
    return new Partitioning(parts, splits, Stream.concat(notes.stream(), Stream.of(note)).toList());
  }

  List<CollectiveOp> exchanges(int step) {
    Split split = splits.get(step);
    return split == null ? List.of() : split.exchanges;
  }

  /** The parts that axes of that name are split into at the step. */
  int partsOf(int step, int name) {
    Split split = splits.get(step);
    return split != null && split.name == name ? parts : 1;
  }

  /** The parts that one of the step's tensors is split into. */
  int partsOf(int index, Step step, Tensor tensor) {
    Split split = splits.get(index);
    if (split == null) {
      return 1;
    }
    int input = step.operation().inputs().indexOf(tensor);
    return (input >= 0
                ? split.inputs[input]
                : split.outputs[step.operation().outputs().indexOf(tensor)])
            == AxisLabels.NONE
        ? 1
        : parts;
  }

  /** The step on one GPU's share of its tensors. An axis that does not divide is padded. */
  Step share(int index, Step step) {
    Split split = splits.get(index);
    return split == null
        ? step
        : step.withTensors(
            shares(step.operation().inputs(), split.inputs),
            shares(step.operation().outputs(), split.outputs));
  }

  private List<@Nullable Tensor> shares(List<@Nullable Tensor> tensors, int[] axes) {
    List<@Nullable Tensor> shares = new ArrayList<>(tensors);
    for (int slot = 0; slot < axes.length; slot++) {
      Tensor tensor = tensors.get(slot);
      if (tensor != null && axes[slot] != AxisLabels.NONE) {
        Shape shape = Tensors.shape(tensor);
        Shape share = shape.with(axes[slot], (shape.size(axes[slot]) + parts - 1) / parts);
        shares.set(
            slot, new Tensor(tensor.name(), tensor.type(), share, tensor.isConstant(), null));
      }
    }
    return shares;
  }
}
