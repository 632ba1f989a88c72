package io.joulegraph.passes.internal.transform.backward;

import io.joulegraph.cost.element.Streaming;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.analysis.Dataflow;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.transform.shard.Shard;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Derives the backward pass of a shard, step by step. */
public final class Autodiff {
  private static final int MIN_TRAINED_BYTES = 2;

  private Autodiff() {}

  /** One for each step, in the forward order. */
  public static List<BackwardStep> of(Shard shard, Dataflow flow, GradientFlow gradients) {
    BackwardStep[] steps = new BackwardStep[shard.steps().size()];
    Set<String> accumulated = new HashSet<>();
    for (int index = steps.length - 1; index >= 0; index--) {
      Shard.LocalStep local = shard.steps().get(index);
      BitSet slots = gradients.inputs(index);
      if (slots.isEmpty() || !local.step().isKnown()) {
        steps[index] = BackwardStep.NOTHING;
        continue;
      }
      GradientRules rules = new GradientRules(local, slots);
      List<TrainedWeight> weights = new ArrayList<>();
      for (int slot : slots.stream().toArray()) {
        Tensor input = local.step().input(slot);
        Tensor weight = flow.weight(input);
        if (weight != null) {
          int parts = local.weightShards().get(slot);
          // An operand may join several stored weights, as a packed projection does.
          List<Tensor> sources = flow.storedWeights().sources(input);
          for (Tensor source : sources.isEmpty() ? List.of(weight) : sources) {
            weights.add(
                new TrainedWeight(
                    source.name(),
                    (Tensors.count(source) + parts - 1) / parts,
                    Math.max(MIN_TRAINED_BYTES, input.type().bits() / Byte.SIZE),
                    local.step().is(OpKind.MIXTURE_OF_EXPERTS)));
          }
        } else if (!accumulated.add(input.name())) {
          rules.accumulate(input);
        }
      }
      steps[index] = rules.step(weights);
    }
    shard.fusions().forEach(members -> FusedGradients.apply(steps, members, shard, gradients));
    return List.of(steps);
  }

  /** The sum of two gradients of that size. */
  public static Streaming sum(long values, long bytes) {
    return new Streaming(
        values, Math.multiplyExact(2, bytes), bytes, 1, Streaming.Access.CONTIGUOUS);
  }
}
