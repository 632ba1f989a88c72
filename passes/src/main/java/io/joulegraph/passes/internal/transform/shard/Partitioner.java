package io.joulegraph.passes.internal.transform.shard;

import io.joulegraph.cost.element.Attention;
import io.joulegraph.cost.element.Workload.Launches;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.analysis.Dataflow;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.lower.AttentionWork;
import io.joulegraph.passes.internal.lower.LoweredProgram;
import io.joulegraph.passes.internal.lower.LoweredStep;
import io.joulegraph.passes.internal.lower.Lowering;
import io.joulegraph.passes.internal.plan.ImpossiblePlan;
import io.joulegraph.passes.internal.plan.Plan;
import io.joulegraph.passes.internal.transform.shard.axes.AttentionAxes;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * The SPMD partitioner: gives one GPU's shard of a model. Each kind of parallelism is derived on
 * global tensors, and cached by degree.
 */
public final class Partitioner {
  private final LoweredProgram program;
  private final Dataflow flow;
  private final Function<List<Step>, List<LoweredStep>> lowering;

  /** The fused attention that a step runs on global tensors, by step. */
  private final Map<Integer, Attention> attentions = new HashMap<>();

  /** Refusals are kept too, since a search asks for an unsuitable degree in many plans. */
  private final Map<List<Object>, Supplier<Partitioning>> derived = new HashMap<>();

  /** The degrees of parallelism that determine a shard. */
  public record Degrees(int tensor, int context, int expert, int nanoBatches, boolean training) {
    /** Inference with nothing split. */
    public static final Degrees NONE = of(Plan.ONE_GPU);

    public static Degrees of(Plan plan) {
      return new Degrees(
          plan.sizes().tensor(),
          plan.sizes().context(),
          plan.sizes().expert(),
          plan.communication().nanoBatches(),
          plan.trains());
    }
  }

  /** The lowering finds the kernels of a shard's steps, as it found the program's. */
  public Partitioner(
      LoweredProgram program, Dataflow flow, Function<List<Step>, List<LoweredStep>> lowering) {
    this.program = program;
    this.flow = flow;
    this.lowering = lowering;
    for (int index = 0; index < program.steps().size(); index++) {
      if (program.steps().get(index).lowering() instanceof Lowering.Kernels kernels
          && kernels.attention() != null) {
        attentions.put(index, kernels.attention().unwindowed());
      }
    }
  }

  /**
   * Throws {@link ImpossiblePlan} where a size does not suit the model.
   *
   * @param fused whether attention will be fused, which lets keys be gathered earlier
   */
  public Shard shard(Degrees degrees, boolean fused) {
    Partitioning weights =
        cached("tensor", degrees.tensor, n -> TensorParallelism.over(flow, attentions, n));
    Partitioning tokens =
        cached(
            fused ? "fused context" : "context",
            degrees.context,
            n -> InputSharding.byTokens(flow, n, fused));
    Partitioning experts = cached("expert", degrees.expert, n -> ExpertParallelism.over(flow, n));
    Partitioning samples =
        cached("samples", degrees.nanoBatches, n -> InputSharding.bySamples(flow, n));
    List<Partitioning> all = List.of(weights, tokens, experts, samples);
    List<Step> locals = new ArrayList<>();
    for (Step global : flow.steps()) {
      Step step = global;
      for (Partitioning partition : all) {
        step = partition.local(locals.size(), step);
      }
      if (step.is(OpKind.ATTENTION)) {
        step = withLocalHeads(step, weights.partsOf(locals.size(), AttentionAxes.HEADS));
      } else if (degrees.training && step.is(OpKind.BATCH_NORMALIZE)) {
        step = step.withAttribute("training_mode", 1);
      }
      locals.add(step);
    }
    List<LoweredStep> lowered =
        locals.equals(flow.steps()) ? program.steps() : lowering.apply(locals);
    List<Shard.LocalStep> steps = new ArrayList<>();
    for (int index = 0; index < lowered.size(); index++) {
      steps.add(local(index, lowered.get(index), weights, tokens, experts, samples));
    }
    return new Shard(
        steps,
        List.of(),
        List.of(),
        Stream.concat(weights.notes().stream(), tokens.notes().stream()).toList());
  }

  private Partitioning cached(String kind, int parts, IntFunction<Partitioning> find) {
    if (parts == 1) {
      return Partitioning.REPLICATED;
    }
    return derived
        .computeIfAbsent(
            List.of(kind, parts),
            key -> {
              try {
                Partitioning found = find.apply(parts);
                return () -> found;
              } catch (ImpossiblePlan refusal) {
                return () -> {
                  throw refusal;
                };
              }
            })
        .get();
  }

  private Shard.LocalStep local(
      int index,
      LoweredStep lowered,
      Partitioning weights,
      Partitioning tokens,
      Partitioning experts,
      Partitioning samples) {
    Step global = flow.step(index);
    List<CollectiveOp> collectives = new ArrayList<>();
    for (Partitioning partition : List.of(weights, tokens, experts)) {
      for (CollectiveOp collective : partition.collectives(index)) {
        long parts = 1;
        for (Partitioning other : List.of(weights, tokens, samples)) {
          parts *= other == partition ? 1 : other.partsOf(index, global, collective.tensor());
        }
        collectives.add(collective.dividedBy(parts));
      }
    }
    List<Integer> weightShards = new ArrayList<>();
    for (Tensor input : global.operation().inputs()) {
      weightShards.add(
          input == null || !input.isConstant()
              ? 1
              : weights.partsOf(index, global, input) * experts.partsOf(index, global, input));
    }
    List<String> splitBy = new ArrayList<>();
    List<Partitioning> byGroup = List.of(weights, tokens, experts);
    for (CollectiveOp.Group group : CollectiveOp.Group.values()) {
      if (byGroup.get(group.ordinal()).divides(index)) {
        splitBy.add(UserText.spelling(group));
      }
    }
    Attention attention = attentions.get(index);
    if (attention == null || !(lowered.lowering() instanceof Lowering.Kernels kernels)) {
      return new Shard.LocalStep(
          lowered, lowered, lowered.lowering().macs(), collectives, weightShards, splitBy);
    }
    AttentionShard share =
        new AttentionShard(
            attention,
            samples.partsOf(index, AttentionAxes.BATCH)
                * tokens.partsOf(index, AttentionAxes.BATCH),
            weights.partsOf(index, AttentionAxes.HEADS),
            tokens.partsOf(index, AttentionAxes.TOKENS));
    collectives.addAll(share.collectives(global.output()));
    LoweredStep priced = new LoweredStep(lowered.step(), withShare(index, kernels, share.priced()));
    return new Shard.LocalStep(
        priced, priced, priced.lowering().macs(), collectives, weightShards, splitBy);
  }

  /**
   * A shard's tensors no longer tell which keys are valid, so its attention follows from the whole.
   */
  private Lowering withShare(int index, Lowering.Kernels local, Attention share) {
    Lowering.Kernels whole = (Lowering.Kernels) program.steps().get(index).lowering();
    AttentionWork work = Objects.requireNonNull(whole.attention()).share(share);
    List<Launches> launches = new ArrayList<>(local.launches());
    launches.replaceAll(
        each ->
            each.element() instanceof Attention
                ? new Launches(work.element(), each.count())
                : each);
    return new Lowering.Kernels(launches, whole.assumption(), work);
  }

  private static Step withLocalHeads(Step attention, int shards) {
    Step step = attention;
    for (String name : List.of("num_heads", "q_num_heads", "kv_num_heads")) {
      if (shards > 1 && step.attributes().has(name)) {
        step = step.withAttribute(name, Math.max(1, step.attributes().integer(name, 1) / shards));
      }
    }
    return step;
  }
}
