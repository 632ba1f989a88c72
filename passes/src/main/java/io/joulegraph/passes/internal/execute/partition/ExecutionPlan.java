package io.joulegraph.passes.internal.execute.partition;

import io.joulegraph.passes.internal.execute.stream.Chunk;
import io.joulegraph.passes.internal.pipeline.CompiledModel;
import io.joulegraph.passes.internal.pipeline.GpuTarget;
import io.joulegraph.passes.internal.plan.Plan;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/**
 * A compiled model cut into chunks and assigned to GPUs, ready to be priced.
 *
 * @param chunks in the model's order. Chunk c runs on stage c mod the pipeline size.
 * @param hardware that of each stage, as is {@code memory}
 */
public record ExecutionPlan(
    CompiledModel model,
    Plan plan,
    List<Chunk> chunks,
    List<GpuTarget> hardware,
    Supplier<List<StageMemory>> memory) {
  public List<Chunk> chunksOf(int stage) {
    return ofStage(chunks, plan, stage);
  }

  static List<Chunk> ofStage(List<Chunk> chunks, Plan plan, int stage) {
    return IntStream.iterate(
            stage, index -> index < chunks.size(), index -> index + plan.sizes().pipeline())
        .mapToObj(chunks::get)
        .toList();
  }

  public int layers(Chunk chunk) {
    return model.layerBounds(chunk.firstStep(), chunk.endStep()).size() - 1;
  }

  public int layersOf(int stage) {
    return chunksOf(stage).stream().mapToInt(this::layers).sum();
  }

  /**
   * The plan with these very cuts. Stages are balanced by time, so another clock or shape could
   * move one.
   */
  public Plan planWithCuts() {
    boolean fixed = chunks.size() == 1 || !plan.stages().starts().isEmpty();
    return fixed
        ? plan
        : plan.with(plan.stages().withLayers(chunks.stream().map(this::layers).toList()));
  }
}
