package io.joulegraph.passes.internal.shard;

import io.joulegraph.passes.internal.lower.LoweredStep;
import io.joulegraph.passes.internal.step.Step;
import java.util.List;

/**
 * What one GPU of a stage would run of the whole model, for one nano-batch.
 *
 * @param steps one for each step of the model
 * @param notes sentences on what could not be split
 */
public record Shard(List<LocalStep> steps, List<String> notes) {
  /**
   * One GPU's share of a step.
   *
   * @param macs of one execution, masked or not
   * @param weightParts for each input, the parts that tensor and expert parallelism split it into
   * @param splitBy the kinds of parallelism that split it
   */
  public record LocalStep(
      LoweredStep lowered,
      long macs,
      List<Exchange> exchanges,
      List<Integer> weightParts,
      List<String> splitBy) {
    public Step step() {
      return lowered.step();
    }
  }
}
