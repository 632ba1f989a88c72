package io.joulegraph.passes.internal.transform.shard;

import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.analysis.Dataflow;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.plan.ImpossiblePlan;
import io.joulegraph.passes.internal.plan.PlanKey;
import io.joulegraph.passes.internal.transform.shard.Partitioning.StepSharding;
import io.joulegraph.passes.internal.transform.shard.axes.AttentionAxes;
import io.joulegraph.passes.internal.transform.shard.axes.AxisLabels;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.LongStream;

/**
 * Shardings that start at the graph inputs: context parallelism by tokens, and nano-batches by
 * samples.
 */
final class InputSharding {
  /** Token ids come early among the inputs; the hundreds that may follow are caches. */
  private static final int INPUTS_TRIED = 4;

  private static final ShardingPropagation.Seeds NO_SEEDS = new ShardingPropagation.Seeds() {};

  private InputSharding() {}

  /** The sequence is the axis of an input that arrives at an attention as its queries. */
  static Partitioning byTokens(Dataflow flow, int parts, boolean fused) {
    long indivisible = 0;
    for (Tensor input : inputs(flow).stream().limit(INPUTS_TRIED).toList()) {
      Shape shape = Tensors.shape(input);
      for (int axis = 0; axis < shape.rank(); axis++) {
        long size = shape.size(axis);
        boolean divides = size % parts == 0;
        if (size < 2 || size > Integer.MAX_VALUE) {
          continue;
        }
        Partitioning partition =
            split(
                flow,
                divides ? parts : (int) size,
                axis,
                input::equals,
                new RoutedTokens(index -> false));
        if (splitsQueries(flow, partition)) {
          if (divides) {
            KvGatherHoisting keys = new KvGatherHoisting(flow, partition, fused);
            return split(flow, parts, axis, input::equals, new RoutedTokens(keys::gathersInputs))
                .notingReplicated(replicatedGemms(flow, partition), "context");
          }
          indivisible = size;
        }
      }
    }
    throw new ImpossiblePlan(
        PlanKey.CONTEXT_PARALLEL_SIZE,
        indivisible > 0
            ? "context_parallel_size %s does not divide the sequence of %s. These sizes work: %s."
                .formatted(parts, indivisible, divisors(indivisible))
            : "context_parallel_size needs an input whose tokens, two or more, become the queries of an attention, and this model has none."
                + " Use a longer sequence, or data_parallel_size.");
  }

  private static List<String> replicatedGemms(Dataflow flow, Partitioning partition) {
    return Arrays.stream(flow.activeSteps())
        .filter(index -> !partition.divides(index))
        .mapToObj(flow::step)
        .filter(step -> step.isKnown() && step.isGemmLike())
        .map(step -> step.node().name())
        .toList();
  }

  /** The batch is the first axis of the first input. */
  static Partitioning bySamples(Dataflow flow, int parts) {
    long batch =
        inputs(flow).stream().findFirst().map(input -> Tensors.shape(input).size(0)).orElse(1L);
    if (batch % parts != 0) {
      throw new ImpossiblePlan(
          PlanKey.NANO_BATCHES,
          "nano_batches %s does not divide the micro-batch of %s. Bind a batch that is a multiple of %s with --dim, or use one of: %s."
              .formatted(parts, batch, parts, divisors(batch)));
    }
    Partitioning partition =
        split(flow, parts, 0, input -> Tensors.shape(input).size(0) == batch, NO_SEEDS);
    for (int index : flow.activeSteps()) {
      Step step = flow.step(index);
      if (step.isKnown()
          && step.isGemmLike()
          && partition.partsOf(index, step, step.output()) == 1) {
        throw new ImpossiblePlan(
            PlanKey.NANO_BATCHES,
            "the samples of a batch cannot be followed apart as far as "
                + UserText.quote(step.node().name())
                + ". Use nano_batches 1.");
      }
    }
    return partition;
  }

  /** The sizes, up to a few hundred, that divide a number. */
  static String divisors(long number) {
    return LongStream.rangeClosed(1, Math.min(number, 256))
        .filter(size -> number % size == 0)
        .mapToObj(Long::toString)
        .collect(Collectors.joining(", "));
  }

  private static List<Tensor> inputs(Dataflow flow) {
    return flow.program().inputs().stream()
        .filter(
            input ->
                !input.isConstant() && input.shape() != null && Tensors.shape(input).rank() > 0)
        .toList();
  }

  private static Partitioning split(
      Dataflow flow,
      int parts,
      int axis,
      Predicate<Tensor> chosen,
      ShardingPropagation.Seeds seeds) {
    Map<String, TensorSharding> layouts = new HashMap<>();
    for (Tensor input : inputs(flow)) {
      if (chosen.test(input)) {
        layouts.put(input.name(), new TensorSharding(axis, 1, false));
      }
    }
    return ShardingPropagation.run(flow, parts, CollectiveOp.Group.CONTEXT, layouts, seeds);
  }

  private static boolean splitsQueries(Dataflow flow, Partitioning partition) {
    return partition.byStep().entrySet().stream()
        .anyMatch(entry -> splitsQueries(flow.step(entry.getKey()), entry.getValue()));
  }

  private static boolean splitsQueries(Step step, StepSharding split) {
    if (step.is(OpKind.ATTENTION)) {
      return split.label() == AttentionAxes.TOKENS;
    }
    return Dataflow.isAttention(step)
        && split.inputs()[0] != AxisLabels.NONE
        && split.inputs()[step.secondOperand()] == AxisLabels.NONE;
  }
}
