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
import io.joulegraph.passes.internal.transform.shard.axes.AttentionAxes;
import io.joulegraph.passes.internal.transform.shard.axes.AxisLabels;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * Splits that start at the model's inputs: by tokens over a context, and by samples into
 * nano-batches.
 */
final class InputSharding {
  /** Token ids come early among the inputs; the hundreds that may follow are caches. */
  private static final int INPUTS_TRIED = 4;

  private static final ShardingPropagation.Seeds PLAINLY = new ShardingPropagation.Seeds() {};

  private InputSharding() {}

  /** The sequence is the axis of an input that arrives at an attention as its queries. */
  static Partitioning byTokens(Dataflow flow, int parts, boolean fused) {
    long undivided = 0;
    for (Tensor input : inputs(flow).stream().limit(INPUTS_TRIED).toList()) {
      Shape shape = Tensors.shape(input);
      for (int axis = 0; axis < shape.rank(); axis++) {
        long size = shape.size(axis);
        boolean divides = size % parts == 0;
        if (size < 2 || size > Integer.MAX_VALUE) {
          continue;
        }
        Partitioning partition =
            split(flow, divides ? parts : (int) size, axis, input::equals, PLAINLY);
        if (splitsQueries(flow, partition)) {
          if (divides) {
            KvGatherHoisting keys = new KvGatherHoisting(flow, partition, fused);
            return split(flow, parts, axis, input::equals, keys)
                .repeating(wholeProducts(flow, partition), "context");
          }
          undivided = size;
        }
      }
    }
    throw new ImpossiblePlan(
        PlanKey.CONTEXT_PARALLEL_SIZE,
        undivided > 0
            ? "context_parallel_size "
                + parts
                + " does not divide the sequence of "
                + undivided
                + ". These sizes work: "
                + divisors(undivided)
                + "."
            : "context_parallel_size needs an input whose tokens, two or more, become the queries of an attention, and this model has none."
                + " Use a longer sequence, or data_parallel_size.");
  }

  private static List<String> wholeProducts(Dataflow flow, Partitioning partition) {
    return IntStream.range(0, flow.steps().size())
        .filter(index -> flow.isActive(index) && !partition.divides(index))
        .mapToObj(flow.steps()::get)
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
          "nano_batches "
              + parts
              + " does not divide the micro-batch of "
              + batch
              + ". Bind a batch that is a multiple of "
              + parts
              + " with --dim, or use one of: "
              + divisors(batch)
              + ".");
    }
    Partitioning partition =
        split(flow, parts, 0, input -> Tensors.shape(input).size(0) == batch, PLAINLY);
    for (int index = 0; index < flow.steps().size(); index++) {
      Step step = flow.steps().get(index);
      if (flow.isActive(index)
          && step.isKnown()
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
    return partition.splits().entrySet().stream()
        .anyMatch(
            entry -> {
              Step step = flow.steps().get(entry.getKey());
              Partitioning.Split split = entry.getValue();
              return step.is(OpKind.ATTENTION)
                  ? split.name() == AttentionAxes.TOKENS
                  : Dataflow.isAttention(step)
                      && split.inputs()[0] != AxisLabels.NONE
                      && split.inputs()[Dataflow.secondOperand(step)] == AxisLabels.NONE;
            });
  }
}
