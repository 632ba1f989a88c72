package io.joulegraph.passes.internal.schedule;

import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.passes.internal.analysis.Dataflow;
import io.joulegraph.passes.internal.analysis.LayerBoundaries;
import io.joulegraph.passes.internal.analysis.Liveness;
import io.joulegraph.passes.internal.lower.LoweredProgram;
import io.joulegraph.passes.internal.overlap.StageGpu;
import io.joulegraph.passes.internal.overlap.StagePrices;
import io.joulegraph.passes.internal.plan.Consistency;
import io.joulegraph.passes.internal.plan.Plan;
import io.joulegraph.passes.internal.routine.Chunk;
import io.joulegraph.passes.internal.routine.Instruction;
import io.joulegraph.passes.internal.routine.Passes;
import io.joulegraph.passes.internal.routine.Routine;
import io.joulegraph.passes.internal.routine.ShardedModel;
import io.joulegraph.passes.internal.transform.backward.Autodiff;
import io.joulegraph.passes.internal.transform.backward.GradientFlow;
import io.joulegraph.passes.internal.transform.shard.Partitioner;
import io.joulegraph.passes.internal.transform.shard.Shard;
import io.joulegraph.passes.internal.transform.shard.ShardCompiler;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Estimates one model under any number of plans: shard, derive the backward pass, cut, price each
 * stage, schedule. What one plan shares with an earlier one is not done again. It is for one
 * thread.
 */
public final class Planner {
  private final LoweredProgram program;
  private final Dataflow flow;
  private final Liveness crossings;
  private final Cuts cuts;
  private final Partitioner sharding;
  private final Map<Partitioner.Degrees, ShardedModel> shards = new HashMap<>();
  private final Map<Partitioner.Degrees, Footprints> footprints = new HashMap<>();
  private final Map<Timing, double[]> timings = new HashMap<>();
  private @Nullable GradientFlow gradients;
  private @Nullable Cut lastCut;

  private record Pricing(StageGpu gpu, Workload workload) {}

  /** A search asks for a plan's memory and then for its estimate. */
  private record Cut(Plan plan, List<StageGpu> hardware, List<Chunk> chunks) {}

  private record Timing(Partitioner.Degrees split, StageGpu hardware) {}

  /** The program is the one before any fusion. */
  public Planner(LoweredProgram program, ShardCompiler compiler) {
    this.program = program;
    flow = new Dataflow(program);
    crossings = new Liveness(flow);
    cuts = new Cuts(flow, LayerBoundaries.bounds(flow, crossings));
    sharding = new Partitioner(program, flow, compiler);
  }

  /** The most chunks that the model can be cut into. */
  public int layers() {
    return cuts.layers();
  }

  /** With every stage on the same hardware, whatever the plan says of each. */
  public PlanEstimate estimate(Plan plan, StageGpu hardware) {
    return estimate(plan, Collections.nCopies(plan.sizes().pipeline(), hardware));
  }

  /**
   * With the hardware of each stage.
   *
   * @throws ImpossiblePlan if the plan contradicts itself or does not suit the model
   */
  public PlanEstimate estimate(Plan plan, List<StageGpu> hardware) {
    List<Chunk> chunks = chunks(plan, hardware);
    ShardedModel model = sharded(plan);
    List<Stage> stages = new ArrayList<>();
    List<PlannedTask> tasks = new ArrayList<>();
    // The middle stages of a model are often alike.
    Map<Pricing, StagePrices> prices = new HashMap<>();
    for (int stage = 0; stage < plan.sizes().pipeline(); stage++) {
      StageGpu gpu = hardware.get(stage);
      Iteration iteration =
          new Iteration(
              plan,
              chunks,
              stage,
              workload ->
                  prices.computeIfAbsent(
                      new Pricing(gpu, workload),
                      key -> new StagePrices(gpu, workload, plan.communication())));
      Device device =
          iteration
              .prices()
              .device(iteration.deviceName())
              .withReplicas(plan.sizes().gpusPerStage());
      stages.add(
          new Stage(
              stage,
              device,
              Iteration.ofStage(chunks, plan, stage),
              iteration.prices(),
              footprints(plan).of(plan, chunks, stage)));
      tasks.addAll(iteration.tasks());
    }
    return new PlanEstimate(program, model, plan, stages, tasks);
  }

  /** The memory of each stage alone, which is quicker to find than an estimate. */
  public List<StageMemory> memory(Plan plan, List<StageGpu> hardware) {
    List<Chunk> chunks = chunks(plan, hardware);
    return IntStream.range(0, plan.sizes().pipeline())
        .mapToObj(stage -> footprints(plan).of(plan, chunks, stage))
        .toList();
  }

  private List<Chunk> chunks(Plan plan, List<StageGpu> hardware) {
    if (lastCut == null || !lastCut.plan.equals(plan) || !lastCut.hardware.equals(hardware)) {
      lastCut = new Cut(plan, List.copyOf(hardware), cut(plan, hardware));
    }
    return lastCut.chunks;
  }

  private List<Chunk> cut(Plan plan, List<StageGpu> hardware) {
    ShardedModel model = sharded(Consistency.checked(plan));
    IntFunction<double[]> elapsed =
        chunk ->
            timings.computeIfAbsent(
                new Timing(
                    Partitioner.Degrees.of(plan), hardware.get(chunk % plan.sizes().pipeline())),
                key -> cuts.elapsed(stepSeconds(model, key.hardware)));
    return cuts.of(plan, elapsed).stream()
        .map(bounds -> Passes.chunk(model, plan, bounds))
        .toList();
  }

  private Footprints footprints(Plan plan) {
    return footprints.computeIfAbsent(
        Partitioner.Degrees.of(plan), split -> new Footprints(sharded(plan)));
  }

  private ShardedModel sharded(Plan plan) {
    return shards.computeIfAbsent(
        Partitioner.Degrees.of(plan),
        split -> {
          Shard shard = sharding.shard(split);
          if (!split.training()) {
            return new ShardedModel(
                flow, crossings, shard, List.of(), tensor -> false, program.dispatchedByHost());
          }
          GradientFlow found = gradients == null ? new GradientFlow(flow) : gradients;
          gradients = found;
          return new ShardedModel(
              flow,
              crossings,
              shard,
              Autodiff.of(shard, flow, found),
              found::hasGradient,
              program.dispatchedByHost());
        });
  }

  /** The kernels of each step, forward and backward, if one GPU ran them all. */
  private static double[] stepSeconds(ShardedModel model, StageGpu hardware) {
    Plan alone =
        Plan.ONE_GPU.with(model.backward().isEmpty() ? Plan.Mode.INFERENCE : Plan.Mode.TRAINING);
    Chunk whole = Passes.chunk(model, alone, List.of(0, model.flow().steps().size()));
    StagePrices prices =
        new StagePrices(
            hardware,
            new Routine.Mix().add(whole.forward(), 1).add(whole.backward(), 1).workload(),
            alone.communication());
    double[] seconds = new double[whole.endStep()];
    for (Routine routine : List.of(whole.forward(), whole.backward())) {
      for (Instruction instruction : routine.instructions()) {
        if (instruction instanceof Instruction.Run run && run.step() >= 0) {
          seconds[run.step()] += run.count() * prices.alone(run.element()).seconds();
        }
      }
    }
    return seconds;
  }
}
