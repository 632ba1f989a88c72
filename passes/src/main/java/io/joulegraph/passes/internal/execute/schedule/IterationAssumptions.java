package io.joulegraph.passes.internal.execute.schedule;

import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.passes.internal.execute.stream.ClusterTopology;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.lower.Lowering;
import io.joulegraph.passes.internal.pipeline.CompiledModel;
import io.joulegraph.passes.internal.transform.shard.Shard;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** What the estimate of an iteration takes for granted, the gravest first. */
record IterationAssumptions(IterationEstimate iteration) {
  List<String> sentences() {
    CompiledModel model = iteration.execution().model();
    Set<String> sentences = new LinkedHashSet<>();
    if (iteration.plan().sizes().gpus() > 1) {
      sentences.add(
          "The energy of several GPUs is composed from parts and has not been checked against a whole cluster. Hosts, switches and network cards are not counted.");
    }
    if (ClusterTopology.isUneven(iteration.plan())) {
      sentences.add(
          "The plan's groups do not tile nodes of "
              + iteration.plan().communication().gpusPerNode()
              + " GPUs. All of a stage are priced as its slowest, whose emptiest node limits"
              + " the traffic across the network.");
    }
    if (iteration.plan().trains()) {
      sentences.add(
          "The backward pass is derived from the graph as exported, and has not been checked against a measured one. A loss or dropout that the graph lacks is not counted.");
      if (model.shard().steps().stream()
          .map(Shard.LocalStep::step)
          .anyMatch(IterationAssumptions::isQuantised)) {
        sentences.add("Quantised weights are frozen: they get no gradient and no update.");
      }
    }
    sentences.addAll(model.lowered().program().assumptions());
    sentences.addAll(model.assumptions());
    sentences.addAll(model.shard().notes());
    for (Shard.LocalStep step : model.shard().steps()) {
      if (step.lowered().lowering() instanceof Lowering.Kernels kernels
          && kernels.assumption() != null
          && step.lowered().executions() > 0) {
        sentences.add(step.step().node().operator() + ": " + kernels.assumption() + ".");
      }
    }
    addPricing(sentences);
    iteration.context().ifPresent(context -> sentences.addAll(context.assumptions()));
    return List.copyOf(sentences);
  }

  /**
   * Stages say much the same with other figures, so the first to say a thing stands for the rest.
   */
  private void addPricing(Set<String> sentences) {
    Map<String, Integer> firstToSay = new HashMap<>();
    List<List<String>> all =
        iteration.stages().stream().map(stage -> stage.prices().assumptions()).toList();
    for (Stage stage : iteration.stages()) {
      for (String sentence : all.get(stage.index())) {
        if (firstToSay.computeIfAbsent(
                stage.gpu().id() + sentence.replaceAll("[\\d.,]+", ""), key -> stage.index())
            == stage.index()) {
          boolean everywhere = all.stream().allMatch(each -> each.contains(sentence));
          sentences.add(everywhere ? sentence : "Stage " + stage.index() + ": " + sentence);
        }
      }
    }
  }

  private static boolean isQuantised(Step step) {
    return step.isKnown()
        && step.isGemmLike()
        && !step.is(OpKind.ATTENTION)
        && step.inputs().stream()
            .anyMatch(
                input ->
                    input.isConstant()
                        && !input.type().isFloating()
                        && Tensors.shape(input).rank() > 1);
  }
}
