package io.joulegraph.passes.internal.transform.shard;

import io.joulegraph.cost.element.Collective;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.analysis.Dataflow;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.plan.ImpossiblePlan;
import io.joulegraph.passes.internal.plan.PlanKey;
import io.joulegraph.passes.internal.transform.shard.CollectiveOp.When;
import io.joulegraph.passes.internal.transform.shard.axes.AxisLabels;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/**
 * Expert parallelism. A GPU holds some of the experts and, with even routing, receives as many
 * tokens as it sends.
 */
final class ExpertParallelism {
  private ExpertParallelism() {}

  static Partitioning over(Dataflow flow, int parts) {
    Map<Integer, Partitioning.Split> splits = new HashMap<>();
    // A block of grouped products stays with its experts from its first product to its second.
    Map<String, Integer> dispatched = new HashMap<>();
    Set<String> sent = new HashSet<>();
    for (int index = 0; index < flow.steps().size(); index++) {
      Step step = flow.steps().get(index);
      if (!flow.isActive(index)) {
        continue;
      }
      List<Integer> sources =
          Tensors.present(step.operation().inputs()).stream()
              .map(input -> dispatched.get(input.name()))
              .filter(Objects::nonNull)
              .toList();
      if (step.is(OpKind.MIXTURE_OF_EXPERTS)) {
        Partitioning.Split split = split(step, parts);
        splits.put(index, split);
        if (sources.isEmpty() && sent.add(flow.buffer(step.input(0)))) {
          exchange(split, When.BEFORE, When.AFTER_BACKWARD, step, step.input(0));
        }
        exchange(split, When.AFTER, When.BEFORE_BACKWARD, step, step.output());
        if (sources.isEmpty() && step.is("GroupedMatMul")) {
          dispatched.put(step.output().name(), index);
        }
        for (int source : sources) {
          stay(flow, splits, source);
        }
      } else if (!sources.isEmpty() && !step.isGemmLike() && !step.is(OpKind.REDUCE)) {
        Tensors.present(step.operation().outputs())
            .forEach(output -> dispatched.put(output.name(), sources.get(0)));
      }
    }
    if (splits.isEmpty()) {
      throw new ImpossiblePlan(
          PlanKey.EXPERT_PARALLEL_SIZE,
          "expert_parallel_size needs a MoE, QMoE or GroupedMatMul operator with known shapes, and this model has none. Leave it at 1.");
    }
    return new Partitioning(parts, splits, List.of());
  }

  /** Drops the way home from a first product, and from those that read the same tokens. */
  private static void stay(Dataflow flow, Map<Integer, Partitioning.Split> splits, int source) {
    String tokens = flow.buffer(flow.steps().get(source).input(0));
    splits.forEach(
        (index, split) -> {
          if (flow.buffer(flow.steps().get(index).input(0)).equals(tokens)) {
            split
                .exchanges()
                .removeIf(
                    exchange ->
                        exchange.when() == When.AFTER || exchange.when() == When.BEFORE_BACKWARD);
          }
        });
  }

  private static Partitioning.Split split(Step step, int parts) {
    long experts = Tensors.shape(step.input(step.is("GroupedMatMul") ? 1 : 2)).size(0);
    if (experts % parts != 0) {
      throw new ImpossiblePlan(
          PlanKey.EXPERT_PARALLEL_SIZE,
          "expert_parallel_size "
              + parts
              + " does not divide the "
              + experts
              + " experts at "
              + UserText.quote(step.node().name())
              + ". These sizes work: "
              + InputSharding.divisors(experts)
              + ".");
    }
    int[] inputs = new int[step.operation().inputs().size()];
    Arrays.setAll(
        inputs,
        slot -> {
          Tensor input = step.operation().inputs().get(slot);
          return input != null
                  && input.isConstant()
                  && Tensors.shape(input).rank() > 1
                  && Tensors.shape(input).size(0) == experts
              ? 0
              : AxisLabels.NONE;
        });
    int[] outputs = new int[step.operation().outputs().size()];
    Arrays.fill(outputs, AxisLabels.NONE);
    return new Partitioning.Split(AxisLabels.NONE, inputs, outputs, new ArrayList<>());
  }

  /** A token travels once for each expert that it goes to. */
  private static void exchange(
      Partitioning.Split split, When forward, When backward, Step step, Tensor tensor) {
    Shape input = Tensors.shape(step.input(0));
    long rows =
        step.is("GroupedMatMul")
            ? Tensors.count(step.input(2))
            : Math.multiplyExact(
                input.count(0, input.rank() - 1), step.operation().attributes().integer("k", 1));
    long bytes =
        Tensors.bytes(tensor.type(), Math.multiplyExact(rows, Tensors.shape(tensor).size(-1)));
    for (When when : List.of(forward, backward)) {
      split
          .exchanges()
          .add(
              new CollectiveOp(
                  CollectiveOp.Group.EXPERT, Collective.Kind.ALL_TO_ALL, when, bytes, tensor));
    }
  }
}
