package io.joulegraph.passes.internal.execute.partition;

import io.joulegraph.cost.library.internal.pricing.KernelPrices;
import io.joulegraph.passes.internal.execute.stream.Chunk;
import io.joulegraph.passes.internal.execute.stream.ChunkBuilder;
import io.joulegraph.passes.internal.execute.stream.Instruction;
import io.joulegraph.passes.internal.execute.stream.StreamProgram;
import io.joulegraph.passes.internal.ir.Lazy;
import io.joulegraph.passes.internal.pipeline.CompiledModel;
import io.joulegraph.passes.internal.pipeline.GpuTarget;
import io.joulegraph.passes.internal.plan.ImpossiblePlan;
import io.joulegraph.passes.internal.plan.Plan;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * Cuts one compiled model for any number of plans. It remembers what they share. For one thread.
 */
public final class ExecutionPlanner {
  private final CompiledModel model;
  private final StageCuts cuts;
  private final MemoryPlanner memory;
  private final Map<GpuTarget, double[]> elapsed = new HashMap<>();

  /** A sweep of clocks asks for the same chunks again and again. */
  private List<Object> lastCut = List.of();

  private List<Chunk> lastChunks = List.of();

  public ExecutionPlanner(CompiledModel model) {
    this.model = model;
    cuts = new StageCuts(model);
    memory = new MemoryPlanner(model);
  }

  /**
   * The plan must be the one that the model was compiled for.
   *
   * @param hardware that of each stage
   * @throws ImpossiblePlan if the model cannot be cut so
   */
  public ExecutionPlan plan(Plan plan, List<GpuTarget> hardware) {
    List<Integer> edges =
        cuts.edges(
            plan,
            chunk ->
                elapsed.computeIfAbsent(
                    hardware.get(chunk % hardware.size()),
                    target -> cuts.elapsed(stepSeconds(target))));
    List<Object> cut = List.of(plan.with(Plan.ONE_GPU.stages()), edges);
    if (!cut.equals(lastCut)) {
      lastChunks =
          IntStream.range(0, plan.chunks())
              .mapToObj(
                  chunk ->
                      ChunkBuilder.chunk(
                          model,
                          plan,
                          chunk % plan.sizes().pipeline(),
                          edges.get(chunk),
                          edges.get(chunk + 1)))
              .toList();
      lastCut = cut;
    }
    List<Chunk> chunks = lastChunks;
    return new ExecutionPlan(
        model, plan, chunks, hardware, new Lazy<>(() -> memory.ofStages(plan, chunks)));
  }

  /** The time of each step, forward and backward, if one GPU ran them all. */
  private double[] stepSeconds(GpuTarget target) {
    Plan alone =
        Plan.ONE_GPU.with(model.backward().isEmpty() ? Plan.Mode.INFERENCE : Plan.Mode.TRAINING);
    Chunk whole = ChunkBuilder.chunk(model, alone, 0, 0, model.stepCount());
    KernelPrices prices =
        target.price(
            new StreamProgram.WorkloadBuilder()
                .add(whole.forward(), 1)
                .add(whole.backward(), 1)
                .build());
    double[] seconds = new double[whole.endStep()];
    for (StreamProgram program : List.of(whole.forward(), whole.backward())) {
      for (Instruction instruction : program.instructions()) {
        if (instruction instanceof Instruction.Run run && run.step() >= 0) {
          seconds[run.step()] += run.count() * prices.signature(run.element()).seconds();
        }
      }
    }
    return seconds;
  }
}
