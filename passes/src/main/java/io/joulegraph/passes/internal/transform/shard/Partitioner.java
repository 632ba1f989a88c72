package io.joulegraph.passes.internal.transform.shard;

import io.joulegraph.cost.element.Attention;
import io.joulegraph.cost.element.Workload.Launches;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.graph.internal.Attribute;
import io.joulegraph.graph.internal.Attributes;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.analysis.Dataflow;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.lower.LoweredProgram;
import io.joulegraph.passes.internal.lower.LoweredStep;
import io.joulegraph.passes.internal.lower.Lowering;
import io.joulegraph.passes.internal.plan.Plan;
import io.joulegraph.passes.internal.transform.shard.axes.AttentionAxes;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Splits one model in any number of ways. Each kind of split is found on whole tensors, once for
 * each size.
 */
public final class Partitioner {
  private final LoweredProgram program;
  private final Dataflow flow;
  private final ShardCompiler compiler;
  private final List<Optional<Attention>> attentions;
  private final Map<Integer, Partitioning> byWeights = new HashMap<>();
  private final Map<Integer, Partitioning> byTokens = new HashMap<>();
  private final Map<Integer, Partitioning> byExperts = new HashMap<>();
  private final Map<Integer, Partitioning> bySamples = new HashMap<>();

  /** The sizes that decide a shard. */
  public record Degrees(int tensor, int context, int expert, int nanoBatches, boolean training) {
    public static Degrees of(Plan plan) {
      return new Degrees(
          plan.sizes().tensor(),
          plan.sizes().context(),
          plan.sizes().expert(),
          plan.communication().nanoBatches(),
          plan.trains());
    }
  }

  public Partitioner(LoweredProgram program, Dataflow flow, ShardCompiler compiler) {
    this.program = program;
    this.flow = flow;
    this.compiler = compiler;
    attentions =
        program.steps().stream()
            .map(
                step ->
                    step.lowering().launches().stream()
                        .map(Launches::element)
                        .filter(Attention.class::isInstance)
                        .map(Attention.class::cast)
                        .findFirst())
            .toList();
  }

  /** Throws {@link ImpossiblePlan} where a size does not suit the model. */
  public Shard shard(Degrees split) {
    Partitioning weights =
        partition(
            byWeights, split.tensor, parts -> TensorParallelism.over(flow, attentions, parts));
    Partitioning tokens =
        partition(
            byTokens,
            split.context,
            parts -> InputSharding.byTokens(flow, parts, compiler.fusionPlanner().isPresent()));
    Partitioning experts =
        partition(byExperts, split.expert, parts -> ExpertParallelism.over(flow, parts));
    Partitioning samples =
        partition(bySamples, split.nanoBatches, parts -> InputSharding.bySamples(flow, parts));
    List<Partitioning> all = List.of(weights, tokens, experts, samples);
    List<Step> shares = new ArrayList<>();
    for (Step whole : flow.steps()) {
      Step step = whole;
      for (Partitioning partition : all) {
        step = partition.share(shares.size(), step);
      }
      shares.add(
          withAttributes(
              step,
              step.is(OpKind.ATTENTION) ? weights.partsOf(shares.size(), AttentionAxes.HEADS) : 1,
              split.training));
    }
    List<LoweredStep> lowered =
        shares.equals(flow.steps()) ? program.steps() : compiler.lower(shares);
    List<Shard.LocalStep> steps = new ArrayList<>();
    for (int index = 0; index < lowered.size(); index++) {
      steps.add(local(index, lowered.get(index), weights, tokens, experts, samples));
    }
    Shard shard =
        new Shard(
            steps,
            IntStream.range(0, steps.size()).boxed().toList(),
            List.of(),
            Stream.concat(weights.notes().stream(), tokens.notes().stream()).toList());
    return compiler
        .fusionPlanner()
        .map(fuser -> ShardFusion.of(shard, program.program(), fuser))
        .orElse(shard);
  }

  private static Partitioning partition(
      Map<Integer, Partitioning> known, int parts, Function<Integer, Partitioning> find) {
    return parts == 1 ? Partitioning.WHOLE : known.computeIfAbsent(parts, find);
  }

  private Shard.LocalStep local(
      int index,
      LoweredStep lowered,
      Partitioning weights,
      Partitioning tokens,
      Partitioning experts,
      Partitioning samples) {
    Step whole = flow.steps().get(index);
    List<CollectiveOp> exchanges = new ArrayList<>();
    for (Partitioning partition : List.of(weights, tokens, experts)) {
      for (CollectiveOp exchange : partition.exchanges(index)) {
        long parts = 1;
        for (Partitioning other : List.of(weights, tokens, samples)) {
          parts *= other == partition ? 1 : other.partsOf(index, whole, exchange.tensor());
        }
        exchanges.add(exchange.dividedBy(parts));
      }
    }
    List<Integer> weightParts = new ArrayList<>();
    for (Tensor input : whole.operation().inputs()) {
      weightParts.add(
          input == null || !input.isConstant()
              ? 1
              : weights.partsOf(index, whole, input) * experts.partsOf(index, whole, input));
    }
    List<String> splitBy = new ArrayList<>();
    List<Partitioning> byGroup = List.of(weights, tokens, experts);
    for (CollectiveOp.Group group : CollectiveOp.Group.values()) {
      if (byGroup.get(group.ordinal()).divides(index)) {
        splitBy.add(UserText.spelling(group));
      }
    }
    Attention attention = attentions.get(index).orElse(null);
    if (attention == null || !(lowered.lowering() instanceof Lowering.Kernels kernels)) {
      return new Shard.LocalStep(
          lowered, lowered, macs(lowered.lowering().launches()), exchanges, weightParts, splitBy);
    }
    AttentionShard share =
        new AttentionShard(
            attention,
            samples.partsOf(index, AttentionAxes.BATCH)
                * tokens.partsOf(index, AttentionAxes.BATCH),
            weights.partsOf(index, AttentionAxes.HEADS),
            tokens.partsOf(index, AttentionAxes.TOKENS));
    exchanges.addAll(share.exchanges(whole.output()));
    LoweredStep priced =
        new LoweredStep(
            lowered.step(),
            new Lowering.Kernels(with(kernels, share.priced()), kernels.assumption()));
    return new Shard.LocalStep(
        priced, priced, macs(with(kernels, share.counted())), exchanges, weightParts, splitBy);
  }

  private static List<Launches> with(Lowering.Kernels kernels, Attention attention) {
    return kernels.launches().stream()
        .map(
            each ->
                each.element() instanceof Attention ? new Launches(attention, each.count()) : each)
        .toList();
  }

  static long macs(List<Launches> launches) {
    long macs = 0;
    for (Launches each : launches) {
      macs = Math.addExact(macs, Math.multiplyExact(each.element().macs(), each.count()));
    }
    return macs;
  }

  /** Head counts follow the split, and in training a batch norm finds its own statistics. */
  private static Step withAttributes(Step step, int headParts, boolean trains) {
    boolean statistics = trains && step.is(OpKind.BATCH_NORMALIZE);
    if (headParts == 1 && !statistics) {
      return step;
    }
    Operation runs = step.operation();
    Map<String, Attribute> attributes = new HashMap<>(runs.attributes().byName());
    for (String name : List.of("num_heads", "q_num_heads", "kv_num_heads")) {
      if (attributes.containsKey(name)) {
        attributes.put(
            name,
            new Attribute.Integers(
                List.of(Math.max(1, runs.attributes().integer(name, 1) / headParts))));
      }
    }
    if (statistics) {
      attributes.put("training_mode", new Attribute.Integers(List.of(1L)));
    }
    return step.withOperator(
        runs.operator(), runs.kind(), new Attributes(attributes), runs.inputs(), runs.outputs());
  }
}
