package io.joulegraph.passes.internal.execute.partition;

import io.joulegraph.cost.internal.text.NearestNames;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.passes.internal.ir.Lazy;
import io.joulegraph.passes.internal.pipeline.CompiledModel;
import io.joulegraph.passes.internal.plan.ImpossiblePlan;
import io.joulegraph.passes.internal.plan.Plan;
import io.joulegraph.passes.internal.plan.PlanKey;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** Where a plan cuts a model into chunks. */
final class StageCuts {
  private final CompiledModel model;
  private final Lazy<List<Integer>> layerBounds;

  StageCuts(CompiledModel model) {
    this.model = model;
    layerBounds = new Lazy<>(model::layerBounds);
  }

  /**
   * The first step of each chunk, and then the number of steps.
   *
   * @param elapsed see {@link StageBalancer#layers}; asked for only if the plan leaves the cuts
   *     open
   */
  List<Integer> edges(Plan plan, IntFunction<double[]> elapsed) {
    List<Integer> edges = new ArrayList<>(List.of(0));
    if (!plan.stages().starts().isEmpty()) {
      plan.stages().starts().forEach(name -> edges.add(start(name, edges.get(edges.size() - 1))));
    } else if (plan.chunks() > 1 || !plan.stages().layers().isEmpty()) {
      int layer = 0;
      for (int count : counts(plan, elapsed).subList(0, plan.chunks() - 1)) {
        layer += count;
        edges.add(layerBounds.get().get(layer));
      }
    }
    edges.add(model.stepCount());
    return edges;
  }

  /** The time that a GPU takes for the first n layers, given that of each step. */
  double[] elapsed(double[] stepSeconds) {
    List<Integer> bounds = layerBounds.get();
    double[] elapsed = new double[bounds.size()];
    for (int layer = 1; layer < elapsed.length; layer++) {
      double own = Arrays.stream(stepSeconds, bounds.get(layer - 1), bounds.get(layer)).sum();
      elapsed[layer] = elapsed[layer - 1] + own;
    }
    return elapsed;
  }

  private List<Integer> counts(Plan plan, IntFunction<double[]> elapsed) {
    int layers = layerBounds.get().size() - 1;
    int virtual = plan.pipelining().virtualStages();
    if (plan.chunks() > layers) {
      throw new ImpossiblePlan(
          PlanKey.PIPELINE_PARALLEL_SIZE,
          "pipeline_parallel_size %s%s makes more stages than the model has layers, which is %s. Use at most %s%s."
              .formatted(
                  plan.sizes().pipeline(),
                  virtual > 1 ? " with " + virtual + " virtual_stages" : "",
                  layers,
                  Math.max(1, layers / virtual),
                  virtual > 1 ? ", or the schedule 1f1b with at most " + layers : ""));
    }
    List<Integer> given = plan.stages().layers();
    if (given.isEmpty()) {
      return StageBalancer.layers(IntStream.range(0, plan.chunks()).mapToObj(elapsed).toList());
    }
    long sum = given.stream().mapToLong(count -> count).sum();
    if (sum != layers) {
      throw new ImpossiblePlan(
          PlanKey.STAGE_LAYERS,
          "stage_layers adds up to %s, but the model has %s layers. Make it add up to that; embeddings and heads count with their neighbours."
              .formatted(sum, layers));
    }
    return given;
  }

  private int start(String name, int previous) {
    List<String> names = model.program().operations().stream().map(Operation::name).toList();
    int step = names.indexOf(name);
    // The operations of a function call or a branch have its name as a prefix.
    for (int index = 0; step < 0 && index < names.size(); index++) {
      step = names.get(index).startsWith(name + "/") ? index : -1;
    }
    if (step < 0) {
      throw new ImpossiblePlan(
          PlanKey.STAGE_STARTS,
          "the model has no node "
              + UserText.quote(name)
              + ". "
              + NearestNames.advice(name, names));
    }
    if (step <= previous) {
      throw new ImpossiblePlan(
          PlanKey.STAGE_STARTS,
          "a stage that starts at %s leaves nothing for the one before it. List the first nodes of the second and later stages, in the order in which they run."
              .formatted(UserText.quote(name)));
    }
    return step;
  }
}
