package io.joulegraph.passes.internal.transform.shard;

import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.lower.LoweredStep;
import java.util.List;

/**
 * What one GPU of a stage would run of the whole model, for one nano-batch.
 *
 * @param steps one for each step of the model
 * @param order step indices, in an order in which fused kernels can run
 * @param fusions the step indices of each fusion
 * @param notes sentences on what could not be split, or was assumed in fusing
 */
public record Shard(
    List<LocalStep> steps, List<Integer> order, List<List<Integer>> fusions, List<String> notes) {
  /**
   * One GPU's share of a step.
   *
   * @param unfused before fusion
   * @param lowered what runs for it
   * @param macs of one execution, masked or not
   * @param weightShards for each input, its number of shards under tensor and expert parallelism
   * @param splitBy the kinds of parallelism that split it
   */
  public record LocalStep(
      LoweredStep unfused,
      LoweredStep lowered,
      long macs,
      List<CollectiveOp> collectives,
      List<Integer> weightShards,
      List<String> splitBy) {
    /** Before fusion. */
    public Step step() {
      return unfused.step();
    }
  }
}
