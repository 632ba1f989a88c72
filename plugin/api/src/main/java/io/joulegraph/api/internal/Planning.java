package io.joulegraph.api.internal;

import static java.util.Objects.requireNonNull;

import io.joulegraph.api.internal.decide.FusionStudy;
import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.OperatingPoint;
import io.joulegraph.passes.internal.Pipeline;
import io.joulegraph.passes.internal.RuntimeKind;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.lower.CustomOperators;
import io.joulegraph.passes.internal.lower.LoweredProgram;
import io.joulegraph.passes.internal.lower.LoweredStep;
import io.joulegraph.passes.internal.overlap.StageGpu;
import io.joulegraph.passes.internal.plan.ImpossiblePlan;
import io.joulegraph.passes.internal.plan.Plan;
import io.joulegraph.passes.internal.plan.PlanKey;
import io.joulegraph.passes.internal.plan.PlanSettings;
import io.joulegraph.passes.internal.schedule.Planner;
import io.joulegraph.passes.internal.transform.fusion.Fusion;
import io.joulegraph.passes.internal.transform.shard.ShardCompiler;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/** Joins a plan to a model and to GPUs. */
public final class Planning {
  private Planning() {}

  /**
   * Serves any number of plans for a program that is not yet fused. Fusions are chosen for the
   * target.
   */
  public static Planner planner(LoweredProgram program, Pipeline pipeline, Target target) {
    return new Planner(program, new ForTarget(pipeline, target));
  }

  private record ForTarget(Pipeline pipeline, Target target) implements ShardCompiler {
    @Override
    public List<LoweredStep> lower(List<Step> steps) {
      return pipeline.lower(steps, CustomOperators.installed());
    }

    @Override
    public Optional<Function<LoweredProgram, List<Fusion>>> fusionPlanner() {
      return pipeline.runtime() != RuntimeKind.FUSED
          ? Optional.empty()
          : Optional.of(
              shard ->
                  FusionStudy.choose(
                          shard, pipeline, target.gpu().price(shard.workload(), target.point()), 0)
                      .chosen());
    }
  }

  /** The hardware of each stage: the target's, but for what the plan says of that stage. */
  public static List<StageGpu> hardware(Plan plan, Target target) {
    Plan.Stages stages = plan.stages();
    Map<String, Gpu> gpus = new HashMap<>();
    List<StageGpu> all = new ArrayList<>();
    for (int stage = 0; stage < plan.sizes().pipeline(); stage++) {
      OperatingPoint point = target.point();
      if (!stages.clocksMhz().isEmpty()) {
        point = point.withClockMhz(stages.clocksMhz().get(stage));
      }
      if (!stages.powerLimitsWatts().isEmpty()) {
        point = point.withPowerLimitWatts(stages.powerLimitsWatts().get(stage));
      }
      Gpu gpu =
          stages.gpus().isEmpty()
              ? target.gpu()
              : gpus.computeIfAbsent(stages.gpus().get(stage), Planning::gpu);
      all.add(new StageGpu(gpu, point, target.signatures()));
    }
    return all;
  }

  /** The GPU of the first stage, where the plan names it. */
  public static Optional<Gpu> firstGpu(PlanSettings settings) {
    return settings.values().containsKey(PlanKey.STAGE_GPUS)
        ? settings.located(
            () -> settings.plan().stages().gpus().stream().findFirst().map(Planning::gpu))
        : Optional.empty();
  }

  private static Gpu gpu(String name) {
    try {
      return Target.gpu(name);
    } catch (BadInputException e) {
      throw new ImpossiblePlan(PlanKey.STAGE_GPUS, requireNonNull(e.getMessage()));
    }
  }
}
