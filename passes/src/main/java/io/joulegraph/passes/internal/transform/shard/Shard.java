package io.joulegraph.passes.internal.transform.shard;

import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.lower.LoweredProgram;
import io.joulegraph.passes.internal.lower.LoweredStep;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * What one GPU of a stage would run of the whole model, for one nano-batch.
 *
 * @param steps one for each step of the model
 * @param positions each step's place in an order in which fused kernels can run; empty if unfused
 * @param fusions the step indices of each fusion
 * @param notes sentences on what could not be split, or was assumed in fusing
 */
public record Shard(
    List<LocalStep> steps,
    List<Integer> positions,
    List<List<Integer>> fusions,
    List<String> notes) {
  /** The shard of a model that is not split. */
  public static Shard whole(LoweredProgram program) {
    List<LocalStep> steps = new ArrayList<>(program.steps().size());
    for (LoweredStep step : program.steps()) {
      steps.add(new LocalStep(step, step, step.lowering().macs(), List.of(), List.of(), List.of()));
    }
    return new Shard(steps, List.of(), List.of(), List.of());
  }

  /** The indices of a range of steps, in the order that they run. */
  public int[] order(int from, int to) {
    IntStream range = IntStream.range(from, to);
    if (positions.isEmpty()) {
      return range.toArray();
    }
    Comparator<Integer> byPosition = Comparator.comparing(positions::get);
    return range.boxed().sorted(byPosition).mapToInt(step -> step).toArray();
  }

  /**
   * One GPU's share of a step.
   *
   * @param unfused before fusion
   * @param lowered what runs for it
   * @param macs of one execution, masked or not
   * @param weightShards in training, each input's number of shards under tensor and expert
   *     parallelism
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
