package io.joulegraph.passes.internal.execute.schedule;

import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.cost.context.internal.ContextSummary;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.schedule.Schedule;
import io.joulegraph.passes.internal.estimate.NodeBreakdown;
import io.joulegraph.passes.internal.estimate.NodeCost;
import io.joulegraph.passes.internal.estimate.NodeEstimate;
import io.joulegraph.passes.internal.estimate.StagePlacement;
import io.joulegraph.passes.internal.estimate.Weighted;
import io.joulegraph.passes.internal.execute.partition.ExecutionPlan;
import io.joulegraph.passes.internal.execute.price.PricedProgram;
import io.joulegraph.passes.internal.execute.price.StagePrices;
import io.joulegraph.passes.internal.execute.stream.Chunk;
import io.joulegraph.passes.internal.execute.stream.Purpose;
import io.joulegraph.passes.internal.ir.Lazy;
import io.joulegraph.passes.internal.lower.LoweredStep;
import io.joulegraph.passes.internal.pipeline.GpuTarget;
import io.joulegraph.passes.internal.plan.Plan;
import io.joulegraph.passes.internal.transform.shard.Shard;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/**
 * One iteration of an execution plan, priced and scheduled. Uncertainty and breakdowns are found on
 * first use.
 */
public final class IterationEstimate {
  private final ExecutionPlan execution;
  private final List<Stage> stages;
  private final List<PlannedTask> tasks;
  private final Schedule schedule;
  private final Optional<ContextSummary> context;
  private final Lazy<Totals> totals = new Lazy<>(() -> schedule().totals());
  private final Lazy<EnergyAttribution> attribution =
      new Lazy<>(() -> new EnergyAttribution(stages(), tasks(), schedule()));

  /** Schedules the tasks on the stages. The context is absent where their prices ignore it. */
  public IterationEstimate(
      ExecutionPlan execution,
      List<Stage> stages,
      List<PlannedTask> tasks,
      Optional<ContextSummary> context) {
    this.execution = execution;
    this.stages = List.copyOf(stages);
    this.tasks = List.copyOf(tasks);
    this.context = context;
    Schedule.Builder builder = Schedule.builder();
    stages.forEach(stage -> builder.device(stage.device()));
    tasks.forEach(task -> builder.task(task.task()));
    schedule = builder.build();
  }

  /** Prices each stage at the clock that it sustains, without context. */
  public static IterationEstimate of(ExecutionPlan execution) {
    Plan plan = execution.plan();
    List<Stage> stages = new ArrayList<>();
    List<PlannedTask> tasks = new ArrayList<>();
    // The middle stages of a model are often alike.
    Map<List<Object>, StagePrices> prices = new HashMap<>();
    for (GpuTarget target : execution.hardware()) {
      Function<Workload, StagePrices> pricing =
          workload ->
              prices.computeIfAbsent(
                  List.of(target, workload),
                  key -> new StagePrices(target, workload, plan.communication()));
      StageScheduler scheduler = new StageScheduler(execution, stages.size(), pricing);
      Device one = scheduler.prices().device(scheduler.deviceName());
      Device device = one.withReplicas(plan.sizes().gpusPerStage());
      stages.add(new Stage(stages.size(), device, scheduler.prices()));
      tasks.addAll(scheduler.tasks());
    }
    return new IterationEstimate(execution, stages, tasks, Optional.empty());
  }

  public ExecutionPlan execution() {
    return execution;
  }

  public Plan plan() {
    return execution.plan();
  }

  public List<Stage> stages() {
    return stages;
  }

  /** In the order of the schedule's executions, which give each one's start, end and energy. */
  public List<PlannedTask> tasks() {
    return tasks;
  }

  /** Whether each GPU only runs one list of kernels, with no communication. */
  public boolean isKernelSequence() {
    return tasks.size() == 1
        && !plan().sizes().splitsLayers()
        && plan().communication().nanoBatches() == 1;
  }

  /** One GPU's share of that step of the model. */
  public LoweredStep step(int index) {
    return execution.model().shard().steps().get(index).lowered();
  }

  public Schedule schedule() {
    return schedule;
  }

  public Optional<ContextSummary> context() {
    return context;
  }

  public Totals totals() {
    return totals.get();
  }

  /** Over all the GPUs of the stage. */
  public double joules(int stage, Purpose.Kind kind) {
    return attribution.get().joules(stage, kind);
  }

  public double joules(int stage) {
    return Arrays.stream(Purpose.Kind.values()).mapToDouble(kind -> joules(stage, kind)).sum();
  }

  /** A stage's distinct programs, in order of first use, with how often each GPU runs them. */
  public List<Weighted<PricedProgram>> programsOf(int stage) {
    Map<PricedProgram, Long> runs = new IdentityHashMap<>();
    List<PricedProgram> distinct = new ArrayList<>();
    for (PlannedTask task : tasks) {
      if (task.stage() == stage && runs.merge(task.work(), 1L, Long::sum) == 1) {
        distinct.add(task.work());
      }
    }
    return distinct.stream()
        .map(work -> new Weighted<>(work, runs.getOrDefault(work, 0L)))
        .toList();
  }

  /** What it takes for granted, the gravest first. */
  public List<String> assumptions() {
    return new IterationAssumptions(this).sentences();
  }

  /** The estimate node by node, in execution order. */
  public NodeBreakdown byNode() {
    Shard shard = execution.model().shard();
    EnergyAttribution accounts = attribution.get();
    List<NodeEstimate> nodes = new ArrayList<>(shard.steps().size());
    BigInteger macs = BigInteger.ZERO;
    for (int index = 0; index < execution.chunks().size(); index++) {
      Chunk chunk = execution.chunks().get(index);
      for (int step : shard.order(chunk.firstStep(), chunk.endStep())) {
        Shard.LocalStep local = shard.steps().get(step);
        long own = macs(step);
        macs = own == 0 ? macs : macs.add(BigInteger.valueOf(own));
        NodeCost cost = accounts.ofStep(step, own);
        StagePlacement placed = new StagePlacement(index % stages.size(), local.splitBy());
        nodes.add(new NodeEstimate(local.step().node(), local.lowered().lowering(), cost, placed));
      }
    }
    return new NodeBreakdown(nodes, accounts.overheads(), macs);
  }

  private long macs(int step) {
    Plan plan = plan();
    Shard.LocalStep local = execution.model().shard().steps().get(step);
    boolean twice = plan.trains() && plan.training().recompute() == Plan.Recompute.FULL;
    long backward = plan.trains() ? execution.model().backward().get(step).macs() : 0;
    long once = Math.addExact(Math.multiplyExact(local.macs(), twice ? 2 : 1), backward);
    long batches = (long) plan.communication().nanoBatches() * plan.pipelining().microBatches();
    long perBatch = Math.multiplyExact(once, local.lowered().executions());
    return Math.multiplyExact(Math.multiplyExact(perBatch, batches), plan.sizes().gpusPerStage());
  }
}
