package io.joulegraph.passes.internal.engine;

import static java.util.Objects.requireNonNull;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.context.Regime;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.OperatingPoint;
import io.joulegraph.graph.internal.Model;
import io.joulegraph.graph.internal.bind.Bindings;
import io.joulegraph.graph.internal.program.Program;
import io.joulegraph.passes.internal.estimate.Weighted;
import io.joulegraph.passes.internal.execute.context.ContextTransform;
import io.joulegraph.passes.internal.execute.partition.ExecutionPlan;
import io.joulegraph.passes.internal.execute.partition.ExecutionPlanner;
import io.joulegraph.passes.internal.execute.schedule.IterationEstimate;
import io.joulegraph.passes.internal.pipeline.CompileOptions;
import io.joulegraph.passes.internal.pipeline.CompiledModel;
import io.joulegraph.passes.internal.pipeline.GpuTarget;
import io.joulegraph.passes.internal.pipeline.GraphSnapshot;
import io.joulegraph.passes.internal.pipeline.LoweredModel;
import io.joulegraph.passes.internal.pipeline.Pass;
import io.joulegraph.passes.internal.pipeline.PassPipeline;
import io.joulegraph.passes.internal.plan.ImpossiblePlan;
import io.joulegraph.passes.internal.plan.ModelDevicePlan;
import io.joulegraph.passes.internal.plan.Plan;
import io.joulegraph.passes.internal.plan.PlanKey;
import io.joulegraph.passes.internal.plan.PlanSettings;
import io.joulegraph.passes.internal.transform.shard.Partitioner;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;

/**
 * The one path from a request to an estimate: compile each execution, cut it into stages, price,
 * schedule, apply context, and add up. An engine remembers what requests share, so a search keeps
 * one. For one thread.
 */
public final class Engine {
  private final boolean foldsLayers;
  private final Optional<BiConsumer<Pass, GraphSnapshot>> observer;
  private final Map<Model, PassPipeline> pipelines = new IdentityHashMap<>();
  private final Map<CompiledModel, ExecutionPlanner> planners = new IdentityHashMap<>();
  private final Map<List<Object>, List<Weighted<Bindings>>> scenarios = new HashMap<>();
  private final Map<String, Gpu> stageGpus = new HashMap<>();

  public Engine() {
    this(true, Optional.empty());
  }

  private Engine(boolean foldsLayers, Optional<BiConsumer<Pass, GraphSnapshot>> observer) {
    this.foldsLayers = foldsLayers;
    this.observer = observer;
  }

  /** An engine whose passes see every layer, for work on single nodes. */
  public static Engine withoutFolding() {
    return new Engine(false, Optional.empty());
  }

  /** The graph after a pass, as text; of requests, the prefill and the first decode step. */
  public static String dumpAfter(Pass pass, EstimateRequest request) {
    List<String> graphs = new ArrayList<>();
    new Engine(
            false,
            Optional.of(
                (done, graph) -> {
                  if (done == pass) {
                    graphs.add("# after " + pass.label() + "\n" + graph.text());
                  }
                }))
        .compile(request);
    // Decode steps differ only in the length of the cache, so the first stands for them all.
    return String.join("\n", graphs.subList(0, Math.min(2, graphs.size())));
  }

  public EstimateResult estimate(EstimateRequest request) {
    return estimate(compile(request));
  }

  /**
   * Runs the passes and cuts the stages. That gives the memory, at a fraction of an estimate's
   * cost.
   */
  public CompiledRequest compile(EstimateRequest given) {
    EstimateRequest request = BatchDimension.sized(given);
    Model model = request.model().model();
    return request
        .model()
        .withFileInErrors(
            () -> {
              List<Weighted<CompileOptions>> executions = executions(request);
              Program first = pipeline(model).infer(executions.get(0).value().bindings());
              Optional<ModelDevicePlan> annotated =
                  ModelDevicePlan.of(model, first, request.plan());
              PlanSettings settings =
                  annotated
                      .map(each -> request.plan().over(each.settings()))
                      .orElse(request.plan());
              Plan plan = settings.plan();
              check(request, plan, first.batch());
              return new CompiledRequest(
                  request,
                  settings,
                  annotated.map(ModelDevicePlan::assumption),
                  settings.withPlaceInErrors(() -> plan(request, plan, executions)));
            });
  }

  public EstimateResult estimate(CompiledRequest compiled) {
    EstimateRequest request = compiled.request();
    List<Weighted<IterationEstimate>> iterations = new ArrayList<>();
    for (Weighted<ExecutionPlan> execution : compiled.executions()) {
      if (execution.count() == 0) {
        continue;
      }
      // Only the first execution can start cold.

      Regime regime =
          request.regime() == Regime.COLD && !iterations.isEmpty()
              ? Regime.STEADY
              : request.regime();
      iterations.add(
          request
              .model()
              .withFileInErrors(
                  () ->
                      compiled
                          .settings()
                          .withPlaceInErrors(
                              () ->
                                  execution.map(
                                      plan ->
                                          ContextTransform.apply(
                                              IterationEstimate.of(plan),
                                              request.model().model(),
                                              regime,
                                              request.confidence())))));
    }
    return new EstimateResult(compiled, iterations);
  }

  /** The whole model's kernels in the first execution, whatever the plan. */
  public LoweredModel lower(EstimateRequest given) {
    EstimateRequest request = BatchDimension.sized(given);
    Model model = request.model().model();
    return request
        .model()
        .withFileInErrors(() -> pipeline(model).lower(executions(request).get(0).value()));
  }

  private List<Weighted<CompileOptions>> executions(EstimateRequest request) {
    Model model = request.model().model();
    return Weighted.map(
        scenarios.computeIfAbsent(
            List.of(pipeline(model), request.scenario(), request.bindings()),
            key -> request.scenario().executions(model, request.bindings())),
        request.options()::with);
  }

  private PassPipeline pipeline(Model model) {
    return pipelines.computeIfAbsent(model, key -> new PassPipeline(model, foldsLayers, observer));
  }

  private static void check(EstimateRequest request, Plan plan, long batch) {
    LoadedModel model = request.model();
    if (request.plan().microBatchSize().stream().anyMatch(size -> size != batch)) {
      throw new BadInputException(
          model.file()
              + " has a batch of "
              + batch
              + " that micro_batch_size cannot change. Leave the key out, or export the model with a dynamic batch dimension.");
    }
    if (plan.trains() && model.model().hasBackwardPass()) {
      throw new BadInputException(
          model.file()
              + " is a gradient graph, which already holds its backward pass. Give the forward graph, or leave out the training mode.");
    }
  }

  private List<Weighted<ExecutionPlan>> plan(
      EstimateRequest request, Plan plan, List<Weighted<CompileOptions>> executions) {
    request.scenario().check(plan);
    List<GpuTarget> hardware = hardware(request, plan);
    List<Weighted<ExecutionPlan>> plans = new ArrayList<>();
    for (Weighted<CompileOptions> execution : executions) {
      CompiledModel model =
          pipeline(request.model().model())
              .compile(execution.value(), Partitioner.Degrees.of(plan), hardware.get(0));
      ExecutionPlanner planner =
          execution.value().fusion().subset().isPresent()
              ? new ExecutionPlanner(model)
              : planners.computeIfAbsent(model, ExecutionPlanner::new);
      // Weights do not move between executions, so all keep the cuts of the first.
      ExecutionPlan first = plans.isEmpty() || plan.chunks() == 1 ? null : plans.get(0).value();
      boolean sameLayers =
          first != null && first.model().layerBounds().size() == model.layerBounds().size();
      plans.add(
          execution.map(
              options ->
                  planner.plan(
                      first != null && sameLayers ? first.planWithCuts() : plan, hardware)));
    }
    return plans;
  }

  /** The hardware of each stage: the request's, but for what the plan says of that stage. */
  private List<GpuTarget> hardware(EstimateRequest request, Plan plan) {
    Plan.Stages stages = plan.stages();
    List<GpuTarget> all = new ArrayList<>();
    for (int stage = 0; stage < plan.sizes().pipeline(); stage++) {
      OperatingPoint point = request.point();
      if (!stages.clocksMhz().isEmpty()) {
        point = point.withClockMhz(stages.clocksMhz().get(stage));
      }
      if (!stages.powerLimitsWatts().isEmpty()) {
        point = point.withPowerLimitWatts(stages.powerLimitsWatts().get(stage));
      }
      Gpu gpu =
          stages.gpus().isEmpty()
              ? request.requireGpu()
              : stageGpus.computeIfAbsent(stages.gpus().get(stage), Engine::stageGpu);
      all.add(new GpuTarget(gpu, point, request.library()));
    }
    return all;
  }

  private static Gpu stageGpu(String name) {
    try {
      return GpuTarget.find(name);
    } catch (BadInputException e) {
      throw new ImpossiblePlan(PlanKey.STAGE_GPUS, requireNonNull(e.getMessage()));
    }
  }
}
