package io.joulegraph.passes.internal.transform.shard;

import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.transform.shard.axes.AxisLabels;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * How one kind of parallelism shards every step.
 *
 * @param byStep absent where the step is replicated and needs no collective
 * @param notes sentences on what could not be split
 */
record Partitioning(int parts, Map<Integer, StepSharding> byStep, List<String> notes) {
  static final Partitioning REPLICATED = new Partitioning(1, Map.of(), List.of());

  /**
   * How one step is split.
   *
   * @param label the {@link AxisLabels} label of the sharded axes
   * @param inputs the split axis of each, or {@link AxisLabels#NONE}; likewise {@code outputs}
   * @param shares by name, one GPU's shape of the tensors that are not simply divided on that axis
   */
  record StepSharding(
      int label,
      int[] inputs,
      int[] outputs,
      List<CollectiveOp> collectives,
      Map<String, Shape> shares) {
    StepSharding(int label, int[] inputs, int[] outputs, List<CollectiveOp> collectives) {
      this(label, inputs, outputs, collectives, new HashMap<>());
    }
  }

  boolean divides(int step) {
    StepSharding split = byStep.get(step);
    return split != null
        && IntStream.concat(Arrays.stream(split.inputs), Arrays.stream(split.outputs))
            .anyMatch(axis -> axis != AxisLabels.NONE);
  }

  /** Adds a note on the named GEMMs, which every GPU of the group runs in full. */
  Partitioning notingReplicated(List<String> gemms, String group) {
    if (gemms.isEmpty()) {
      return this;
    }
    String more = gemms.size() > 1 ? " and other products" : "";
    String note =
        "%s%s cannot be split, so every %s-parallel GPU repeats that work."
            .formatted(UserText.quote(gemms.get(0)), more, group);
    return new Partitioning(parts, byStep, Stream.concat(notes.stream(), Stream.of(note)).toList());
  }

  List<CollectiveOp> collectives(int step) {
    StepSharding split = byStep.get(step);
    return split == null ? List.of() : split.collectives;
  }

  /** The number of shards of the step's axes with that label. */
  int partsOf(int step, int name) {
    StepSharding split = byStep.get(step);
    return split != null && split.label == name ? parts : 1;
  }

  /** The number of shards of one of the step's tensors. */
  int partsOf(int index, Step step, Tensor tensor) {
    StepSharding split = byStep.get(index);
    if (split == null) {
      return 1;
    }
    Shape share = split.shares.get(tensor.name());
    if (share != null && share.count() > 0) {
      return (int) (Tensors.count(tensor) / share.count());
    }
    int input = step.operation().inputs().indexOf(tensor);
    int output = step.operation().outputs().indexOf(tensor);
    return (input >= 0 ? split.inputs[input] : split.outputs[output]) == AxisLabels.NONE
        ? 1
        : parts;
  }

  /** The step on one GPU's share of its tensors. An axis that does not divide is padded. */
  Step local(int index, Step step) {
    StepSharding split = byStep.get(index);
    return split == null
        ? step
        : step.withTensors(
            localTensors(step.operation().inputs(), split.inputs, split),
            localTensors(step.operation().outputs(), split.outputs, split));
  }

  private List<@Nullable Tensor> localTensors(
      List<@Nullable Tensor> tensors, int[] axes, StepSharding split) {
    List<@Nullable Tensor> shares = new ArrayList<>(tensors);
    for (int slot = 0; slot < axes.length; slot++) {
      Tensor tensor = tensors.get(slot);
      if (tensor != null && axes[slot] != AxisLabels.NONE) {
        Shape shape = Tensors.shape(tensor);
        Shape share = shape.with(axes[slot], (shape.size(axes[slot]) + parts - 1) / parts);
        shares.set(slot, Tensors.reshaped(tensor, split.shares.getOrDefault(tensor.name(), share)));
      }
    }
    return shares;
  }
}
