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
import io.joulegraph.passes.internal.transform.shard.Partitioning.StepSharding;
import io.joulegraph.passes.internal.transform.shard.axes.AxisLabels;
import java.util.ArrayList;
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
    Map<Integer, StepSharding> splits = new HashMap<>();
    // Tokens stay on their experts' GPUs between the first and second grouped GEMM of a block.
    Map<String, Integer> dispatched = new HashMap<>();
    Set<String> sent = new HashSet<>();
    for (int index : flow.activeSteps()) {
      Step step = flow.step(index);
      List<Integer> sources =
          step.inputs().stream()
              .map(input -> dispatched.get(input.name()))
              .filter(Objects::nonNull)
              .toList();
      if (step.is(OpKind.MIXTURE_OF_EXPERTS)) {
        StepSharding split = split(step, parts);
        splits.put(index, split);
        if (sources.isEmpty() && sent.add(flow.buffer(step.input(0)))) {
          addAllToAll(split, When.BEFORE, When.AFTER_BACKWARD, step, step.input(0));
        }
        addAllToAll(split, When.AFTER, When.BEFORE_BACKWARD, step, step.output());
        if (sources.isEmpty() && step.is("GroupedMatMul")) {
          dispatched.put(step.output().name(), index);
        }
        for (int source : sources) {
          dropCombine(flow, splits, source);
        }
      } else if (!sources.isEmpty() && !step.isGemmLike() && !step.is(OpKind.REDUCE)) {
        step.outputs().forEach(output -> dispatched.put(output.name(), sources.get(0)));
      }
    }
    if (splits.isEmpty()) {
      throw new ImpossiblePlan(
          PlanKey.EXPERT_PARALLEL_SIZE,
          "expert_parallel_size needs a MoE, QMoE or GroupedMatMul operator with known shapes, and this model has none. Leave it at 1. Experts spelt out in plain operators are split by tensor_parallel_size.");
    }
    return new Partitioning(parts, splits, List.of());
  }

  /** Drops the combine all-to-all after a first GEMM, and after those that read the same tokens. */
  private static void dropCombine(Dataflow flow, Map<Integer, StepSharding> splits, int source) {
    String tokens = flow.buffer(flow.step(source).input(0));
    for (Map.Entry<Integer, StepSharding> split : splits.entrySet()) {
      if (flow.buffer(flow.step(split.getKey()).input(0)).equals(tokens)) {
        List<CollectiveOp> collectives = split.getValue().collectives();
        collectives.removeIf(op -> op.when() == When.AFTER || op.when() == When.BEFORE_BACKWARD);
      }
    }
  }

  private static StepSharding split(Step step, int parts) {
    long experts = Tensors.shape(step.input(step.is("GroupedMatMul") ? 1 : 2)).size(0);
    if (experts % parts != 0) {
      throw new ImpossiblePlan(
          PlanKey.EXPERT_PARALLEL_SIZE,
          "expert_parallel_size %s does not divide the %s experts at %s. These sizes work: %s."
              .formatted(
                  parts,
                  experts,
                  UserText.quote(step.node().name()),
                  InputSharding.divisors(experts)));
    }
    AxisLabels axes = new AxisLabels(step);
    int[] inputs = axes.inInputs(AxisLabels.NONE);
    for (int slot = 0; slot < inputs.length; slot++) {
      Tensor input = step.optionalInput(slot);
      Shape shape = input != null && input.isConstant() ? Tensors.shape(input) : Shape.SCALAR;
      inputs[slot] = shape.rank() > 1 && shape.size(0) == experts ? 0 : AxisLabels.NONE;
    }
    return new StepSharding(
        AxisLabels.NONE, inputs, axes.inOutputs(AxisLabels.NONE), new ArrayList<>());
  }

  /** A token travels once for each expert that it goes to. */
  private static void addAllToAll(
      StepSharding split, When forward, When backward, Step step, Tensor tensor) {
    Shape input = step.inputShape(0);
    long rows =
        step.is("GroupedMatMul")
            ? Tensors.count(step.input(2))
            : Math.multiplyExact(
                input.count(0, input.rank() - 1), step.attributes().integer("k", 1));
    long bytes =
        Tensors.bytes(tensor.type(), Math.multiplyExact(rows, Tensors.shape(tensor).size(-1)));
    for (When when : List.of(forward, backward)) {
      split
          .collectives()
          .add(
              new CollectiveOp(
                  CollectiveOp.Group.EXPERT, Collective.Kind.ALL_TO_ALL, when, bytes, tensor));
    }
  }
}
