package io.joulegraph.passes.internal.schedule;

import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.cost.schedule.Schedule;
import io.joulegraph.passes.internal.estimate.GraphEstimate;
import io.joulegraph.passes.internal.estimate.Memory;
import io.joulegraph.passes.internal.estimate.NodeEstimate;
import io.joulegraph.passes.internal.estimate.Placement;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.lower.LoweredProgram;
import io.joulegraph.passes.internal.plan.Plan;
import io.joulegraph.passes.internal.routine.Chunk;
import io.joulegraph.passes.internal.routine.Purpose;
import io.joulegraph.passes.internal.routine.ShardedModel;
import io.joulegraph.passes.internal.transform.shard.Shard;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/**
 * One iteration of a plan, scheduled. Its uncertainty and its breakdowns are found when first asked
 * for.
 */
public final class PlanEstimate {
  private final LoweredProgram program;
  private final ShardedModel model;
  private final Plan plan;
  private final List<Stage> stages;
  private final List<PlannedTask> tasks;
  private final Schedule schedule;
  private @Nullable Totals totals;
  private @Nullable Attribution attribution;

  PlanEstimate(
      LoweredProgram program,
      ShardedModel model,
      Plan plan,
      List<Stage> stages,
      List<PlannedTask> tasks) {
    this.program = program;
    this.model = model;
    this.plan = plan;
    this.stages = List.copyOf(stages);
    this.tasks = List.copyOf(tasks);
    Schedule.Builder builder = Schedule.builder();
    stages.forEach(stage -> builder.device(stage.device()));
    tasks.forEach(task -> builder.task(task.task()));
    schedule = builder.build();
  }

  /** The same plan, scheduled again after its devices and tasks have been repriced. */
  public PlanEstimate with(List<Stage> otherStages, List<PlannedTask> otherTasks) {
    return new PlanEstimate(program, model, plan, otherStages, otherTasks);
  }

  public Plan plan() {
    return plan;
  }

  public List<Stage> stages() {
    return stages;
  }

  /** In the order of the schedule's executions, which give each one's start, end and energy. */
  public List<PlannedTask> tasks() {
    return tasks;
  }

  /** One GPU's share of that step of the model. */
  public Step step(int index) {
    return model.shard().steps().get(index).lowered().step();
  }

  public Schedule schedule() {
    return schedule;
  }

  public synchronized Totals totals() {
    totals = totals == null ? schedule.totals() : totals;
    return totals;
  }

  /** Over all the GPUs of the stage. */
  public double joules(Stage stage, Purpose.Kind kind) {
    return attribution().joules(stage.index(), kind);
  }

  public double joules(Stage stage) {
    return Arrays.stream(Purpose.Kind.values()).mapToDouble(kind -> joules(stage, kind)).sum();
  }

  public double joules(Purpose.Kind kind) {
    return stages.stream().mapToDouble(stage -> joules(stage, kind)).sum();
  }

  public boolean fits() {
    return stages.stream().allMatch(stage -> stage.excessBytes() == 0);
  }

  /** The most that a meter can read on all the GPUs together. */
  public double powerCeilingWatts() {
    return stages.stream()
        .mapToDouble(stage -> stage.prices().model().powerLimitWatts() * stage.device().replicas())
        .sum();
  }

  /** The estimate node by node, each with its placement. */
  public GraphEstimate byNode() {
    List<NodeEstimate> nodes = new ArrayList<>();
    BigInteger macs = BigInteger.ZERO;
    for (int chunk = 0; chunk < plan.chunks(); chunk++) {
      Stage stage = stages.get(chunk % stages.size());
      Chunk part = stage.chunks().get(chunk / stages.size());
      for (int step = part.firstStep(); step < part.endStep(); step++) {
        Shard.LocalStep local = model.shard().steps().get(step);
        long own = macs(step);
        macs = macs.add(BigInteger.valueOf(own));
        nodes.add(
            new NodeEstimate(
                local.step().node(),
                local.lowered().lowering(),
                attribution().ofStep(step, own),
                Optional.of(new Placement(stage.index(), local.splitBy()))));
      }
    }
    StageMemory fullest =
        stages.stream()
            .map(Stage::memory)
            .max(Comparator.comparingLong(StageMemory::totalBytes))
            .orElseThrow();
    return new GraphEstimate(
        schedule.term(),
        totals(),
        macs,
        new Memory(fullest.weightBytes(), fullest.totalBytes() - fullest.weightBytes()),
        nodes,
        attribution().overheads(),
        new PlanAssumptions(program, model, plan, stages).sentences());
  }

  private long macs(int step) {
    Shard.LocalStep local = model.shard().steps().get(step);
    boolean twice = plan.trains() && plan.training().recompute() == Plan.Recompute.FULL;
    long once =
        Math.addExact(
            Math.multiplyExact(local.macs(), twice ? 2 : 1),
            plan.trains() ? model.backward().get(step).macs() : 0);
    return LongStream.of(
            local.lowered().executions(),
            plan.communication().nanoBatches(),
            plan.pipelining().microBatches(),
            plan.sizes().gpusPerStage())
        .reduce(once, Math::multiplyExact);
  }

  private synchronized Attribution attribution() {
    attribution = attribution == null ? new Attribution(stages, tasks, schedule) : attribution;
    return attribution;
  }
}
