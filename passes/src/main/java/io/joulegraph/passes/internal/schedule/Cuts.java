package io.joulegraph.passes.internal.schedule;

import io.joulegraph.cost.internal.text.NearestNames;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.passes.internal.analysis.Dataflow;
import io.joulegraph.passes.internal.plan.ImpossiblePlan;
import io.joulegraph.passes.internal.plan.Plan;
import io.joulegraph.passes.internal.plan.PlanKey;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** Where a plan cuts a model into chunks. */
final class Cuts {
  private final Dataflow flow;
  private final List<Integer> layerBounds;

  Cuts(Dataflow flow, List<Integer> layerBounds) {
    this.flow = flow;
    this.layerBounds = layerBounds;
  }

  int layers() {
    return layerBounds.size() - 1;
  }

  /**
   * For each chunk, the first step of each of its layers and then the step after its last.
   *
   * @param elapsed see {@link Balance#layers}; asked for only if the plan leaves the cuts open
   */
  List<List<Integer>> of(Plan plan, IntFunction<double[]> elapsed) {
    List<Integer> edges = new ArrayList<>(List.of(0));
    if (plan.stages().starts().isEmpty()) {
      int layer = 0;
      for (int count : counts(plan, elapsed)) {
        layer += count;
        edges.add(layerBounds.get(layer));
      }
    } else {
      plan.stages().starts().forEach(name -> edges.add(start(name, edges.get(edges.size() - 1))));
      edges.add(flow.steps().size());
    }
    List<List<Integer>> chunks = new ArrayList<>();
    for (int chunk = 0; chunk < plan.chunks(); chunk++) {
      int from = edges.get(chunk);
      int to = edges.get(chunk + 1);
      List<Integer> bounds = new ArrayList<>(List.of(from));
      layerBounds.stream().filter(bound -> bound > from && bound < to).forEach(bounds::add);
      bounds.add(to);
      chunks.add(bounds);
    }
    return chunks;
  }

  /** The time that a GPU takes for the first n layers, given that of each step. */
  double[] elapsed(double[] stepSeconds) {
    double[] elapsed = new double[layerBounds.size()];
    for (int layer = 1; layer < elapsed.length; layer++) {
      elapsed[layer] =
          elapsed[layer - 1]
              + Arrays.stream(stepSeconds, layerBounds.get(layer - 1), layerBounds.get(layer))
                  .sum();
    }
    return elapsed;
  }

  private List<Integer> counts(Plan plan, IntFunction<double[]> elapsed) {
    int virtual = plan.pipelining().virtualStages();
    if (plan.chunks() > layers()) {
      throw new ImpossiblePlan(
          PlanKey.PIPELINE_PARALLEL_SIZE,
          "pipeline_parallel_size "
              + plan.sizes().pipeline()
              + (virtual > 1 ? " with " + virtual + " virtual_stages" : "")
              + " makes more stages than the model has layers, which is "
              + layers()
              + ". Use at most "
              + Math.max(1, layers() / virtual)
              + (virtual > 1 ? ", or the schedule 1f1b with at most " + layers() + "." : "."));
    }
    List<Integer> given = plan.stages().layers();
    if (given.isEmpty()) {
      return plan.chunks() == 1
          ? List.of(layers())
          : Balance.layers(IntStream.range(0, plan.chunks()).mapToObj(elapsed).toList());
    }
    long sum = given.stream().mapToLong(count -> count).sum();
    if (sum != layers()) {
      throw new ImpossiblePlan(
          PlanKey.STAGE_LAYERS,
          "stage_layers adds up to "
              + sum
              + ", but the model has "
              + layers()
              + " layers. Make it add up to that; embeddings and heads count with their neighbours.");
    }
    return given;
  }

  private int start(String name, int previous) {
    List<String> names = flow.steps().stream().map(step -> step.node().name()).toList();
    int step = names.indexOf(name);
    if (step < 0) {
      // The operations of a function call or a branch bear its name before their own.
      step =
          IntStream.range(0, names.size())
              .filter(index -> names.get(index).startsWith(name + "/"))
              .findFirst()
              .orElseThrow(
                  () ->
                      new ImpossiblePlan(
                          PlanKey.STAGE_STARTS,
                          "the model has no node "
                              + UserText.quote(name)
                              + ". "
                              + NearestNames.advice(name, names)));
    }
    if (step <= previous) {
      throw new ImpossiblePlan(
          PlanKey.STAGE_STARTS,
          "a stage that starts at "
              + UserText.quote(name)
              + " leaves nothing for the one before it. List the first nodes of the second and later stages, in the order in which they run.");
    }
    return step;
  }
}
