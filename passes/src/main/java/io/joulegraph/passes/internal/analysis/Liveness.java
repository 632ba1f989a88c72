package io.joulegraph.passes.internal.analysis;

import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Step;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToLongFunction;

/** The live range of each activation, from its producer to its last use. */
public final class Liveness {
  private final List<LiveRange> ranges = new ArrayList<>();

  /**
   * One activation, with its views.
   *
   * @param outputIndex its position among the outputs of the step that makes it
   * @param dependsOnWeights whether it depends on weights, which a mask does not
   */
  public record LiveRange(
      Tensor tensor, int producer, int outputIndex, int lastUse, boolean dependsOnWeights) {}

  public Liveness(Dataflow flow) {
    Map<String, Integer> rangeByBuffer = new HashMap<>();
    for (int index : flow.activeSteps()) {
      add(flow, index, rangeByBuffer);
    }
  }

  private void add(Dataflow flow, int index, Map<String, Integer> rangeByBuffer) {
    Step step = flow.step(index);
    boolean fromWeights = step.isGemmLike();
    for (Tensor input : step.inputs()) {
      Integer known = rangeByBuffer.get(flow.buffer(input));
      fromWeights |= input.type().isFloating() && flow.weight(input) != null;
      if (known != null) {
        LiveRange range = ranges.get(known);
        fromWeights |= range.dependsOnWeights;
        ranges.set(
            known,
            new LiveRange(
                range.tensor, range.producer, range.outputIndex, index, range.dependsOnWeights));
      }
    }
    for (int slot = 0; slot < step.operation().outputs().size(); slot++) {
      Tensor output = step.operation().outputs().get(slot);
      if (output != null && !output.isConstant() && flow.buffer(output).equals(output.name())) {
        rangeByBuffer.put(output.name(), ranges.size());
        ranges.add(new LiveRange(output, index, slot, index, fromWeights));
      }
    }
  }

  /** The activations live just before that step. Graph inputs have no live range. */
  public List<LiveRange> liveBefore(int step) {
    return ranges.stream().filter(range -> range.producer < step && range.lastUse >= step).toList();
  }

  /** For each step, the total of a measure over the weight-dependent activations live before it. */
  long[] liveTotals(int steps, ToLongFunction<Tensor> measure) {
    long[] sums = new long[steps + 1];
    for (LiveRange range : ranges) {
      if (range.dependsOnWeights) {
        long size = measure.applyAsLong(range.tensor);
        sums[range.producer + 1] += size;
        sums[range.lastUse + 1] -= size;
      }
    }
    Arrays.parallelPrefix(sums, Math::addExact);
    return sums;
  }
}
