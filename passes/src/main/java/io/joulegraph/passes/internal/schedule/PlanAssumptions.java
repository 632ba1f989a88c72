package io.joulegraph.passes.internal.schedule;

import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.lower.LoweredProgram;
import io.joulegraph.passes.internal.lower.Lowering;
import io.joulegraph.passes.internal.plan.Plan;
import io.joulegraph.passes.internal.routine.ShardedModel;
import io.joulegraph.passes.internal.transform.shard.Shard;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/** What the estimate of a plan takes for granted, the gravest first. */
record PlanAssumptions(LoweredProgram program, ShardedModel model, Plan plan, List<Stage> stages) {
  private static final double GB = 1e9;

  List<String> sentences() {
    Set<String> sentences = new LinkedHashSet<>();
    stages.stream()
        .filter(stage -> stage.excessBytes() > 0)
        .max(Comparator.comparingLong(Stage::excessBytes))
        .ifPresent(stage -> sentences.add(tooLarge(stage)));
    if (plan.sizes().gpus() > 1) {
      sentences.add(
          "The energy of several GPUs is composed from parts and has not been checked against a whole cluster. Hosts, switches and network cards are not counted.");
    }
    sentences.addAll(model.shard().notes());
    if (plan.trains()) {
      sentences.add(
          "The backward pass is derived from the graph as exported, and has not been checked against a measured one. A loss or dropout that the graph lacks is not counted.");
      if (model.shard().steps().stream()
          .map(Shard.LocalStep::step)
          .anyMatch(PlanAssumptions::isQuantised)) {
        sentences.add("Quantised weights are frozen: they get no gradient and no update.");
      }
    } else if (plan.training().zeroStage() > 0
        || plan.training().recompute() != Plan.Recompute.NONE) {
      sentences.add("zero_stage and recompute do nothing in inference; set mode to training.");
    }
    sentences.addAll(program.assumptions());
    for (Shard.LocalStep step : model.shard().steps()) {
      if (step.lowered().lowering() instanceof Lowering.Kernels kernels
          && kernels.assumption() != null) {
        sentences.add(step.step().node().operator() + ": " + kernels.assumption() + ".");
      }
    }
    addPricing(sentences);
    return List.copyOf(sentences);
  }

  /**
   * Stages say much the same with other figures, so the first to say a thing stands for the rest.
   */
  private void addPricing(Set<String> sentences) {
    Set<String> said = new HashSet<>();
    List<List<String>> all = stages.stream().map(stage -> stage.prices().assumptions()).toList();
    for (Stage stage : stages) {
      for (String sentence : all.get(stage.index())) {
        if (said.add(stage.gpu().id() + sentence.replaceAll("[\\d.,]+", ""))) {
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
        && Tensors.present(step.operation().inputs()).stream()
            .anyMatch(
                input ->
                    input.isConstant()
                        && !input.type().isFloating()
                        && Tensors.shape(input).rank() > 1);
  }

  private String tooLarge(Stage stage) {
    StageMemory memory = stage.memory();
    long state = memory.weightBytes() + memory.gradientBytes() + memory.optimizerBytes();
    String remedy;
    if (memory.activationBytes() + memory.cacheBytes() > state) {
      remedy =
          plan.trains() && plan.training().recompute() == Plan.Recompute.NONE
              ? "recompute full, a smaller micro-batch"
              : "a smaller micro-batch";
    } else {
      remedy =
          plan.trains() && plan.training().zeroStage() < 3
              ? "a higher zero_stage over more replicas, more stages"
              : "more stages";
    }
    return String.format(
        Locale.ROOT,
        "It does not fit, by %.1f GB: each GPU of stage %d needs %.1f GB and has %.1f GB. It is priced as if it did. Try %s or a larger tensor_parallel_size.",
        stage.excessBytes() / GB,
        stage.index(),
        memory.totalBytes() / GB,
        stage.gpu().memoryBytes() / GB,
        remedy);
  }
}
