package io.joulegraph.passes.internal.transform.shard;

import static io.joulegraph.passes.internal.transform.shard.axes.AxisLabels.NONE;

import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.analysis.Dataflow;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.transform.shard.Partitioning.StepSharding;
import io.joulegraph.passes.internal.transform.shard.axes.AxisLabels;
import io.joulegraph.passes.internal.transform.shard.axes.AxisRules;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Moves the slicing of replicated keys and values up from the attention towards the cache. A GPU
 * then stores and rearranges only its own heads, even of a cache that no sharded step writes.
 */
final class CacheSlicing {
  private final Dataflow flow;
  private final int parts;

  /** The axis on which all readers so far slice a tensor, or {@link AxisLabels#NONE}. */
  private final Map<String, Integer> slicedOn = new HashMap<>();

  private CacheSlicing(Dataflow flow, int parts) {
    this.flow = flow;
    this.parts = parts;
  }

  /** Adds to the splits. */
  static void hoist(Dataflow flow, int parts, Map<Integer, StepSharding> splits) {
    CacheSlicing slicing = new CacheSlicing(flow, parts);
    int[] steps = flow.activeSteps();
    for (int at = steps.length - 1; at >= 0; at--) {
      Step step = flow.step(steps[at]);
      StepSharding split = splits.computeIfAbsent(steps[at], index -> slicing.split(step));
      for (int slot = 0; slot < step.inputCount(); slot++) {
        Tensor input = step.optionalInput(slot);
        if (input != null
            && (flow.caches().holdsPast(input)
                || flow.caches().attentionOperands().isKeys(input))) {
          slicing.slicedOn.merge(
              input.name(),
              split == null ? NONE : split.inputs()[slot],
              (one, other) -> one.equals(other) ? one : NONE);
        }
      }
    }
  }

  private @Nullable StepSharding split(Step step) {
    Tensor first = step.operation().outputs().isEmpty() ? null : step.operation().outputs().get(0);
    int axis = first == null ? NONE : slicedOn.getOrDefault(first.name(), NONE);
    if (axis == NONE || !step.isKnown() || step.isGemmLike() || step.optionalInput(0) == null) {
      return null;
    }
    for (Tensor output : step.outputs()) {
      if (slicedOn.getOrDefault(output.name(), NONE) != axis
          || (flow.isGraphOutput(output) && !flow.caches().isInStorage(output))) {
        return null;
      }
    }
    if (step.is(OpKind.VIEW)) {
      return view(step, axis);
    }
    AxisLabels axes = AxisRules.of(step);
    int label = axes.outputLabel(0, axis);
    return label == NONE || label == AxisLabels.PACKED
        ? null
        : new StepSharding(label, axes.inInputs(label), axes.inOutputs(label), new ArrayList<>());
  }

  private @Nullable StepSharding view(Step step, int axis) {
    Shape from = step.inputShape(0);
    Shape to = step.outputShape();
    int ways = (int) Math.min(parts, to.size(axis));
    if (ways == 0 || from.count() != to.count() || step.operation().outputs().size() > 1) {
      return null;
    }
    return new TensorSharding(axis, 1, false)
        .reshaped(to, from, ways)
        .filter(source -> ways == parts || from.size(source.axis()) == ways)
        .map(
            source -> {
              int[] inputs = new AxisLabels(step).inInputs(NONE);
              inputs[0] = source.axis();
              return new StepSharding(0, inputs, new int[] {axis}, new ArrayList<>());
            })
        .orElse(null);
  }
}
