package io.joulegraph.passes.internal.analysis;

import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Tensors;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToLongFunction;

/** The activations that are made before a place in the program and read after it. */
public final class Liveness {
  private final List<LiveRange> spans = new ArrayList<>();

  /**
   * One activation, with its views.
   *
   * @param outputIndex its position among the outputs of the step that makes it
   * @param dependsOnWeights whether it depends on weights, which a mask does not
   */
  public record LiveRange(
      Tensor tensor, int producer, int outputIndex, int lastUse, boolean dependsOnWeights) {}

  public Liveness(Dataflow flow) {
    Map<String, Integer> places = new HashMap<>();
    for (int index = 0; index < flow.steps().size(); index++) {
      if (flow.isActive(index)) {
        add(flow, index, places);
      }
    }
  }

  private void add(Dataflow flow, int index, Map<String, Integer> places) {
    Operation operation = flow.steps().get(index).operation();
    boolean learnt = false;
    for (Tensor input : Tensors.present(operation.inputs())) {
      Integer place = places.get(flow.buffer(input));
      learnt |= input.type().isFloating() && flow.weight(input) != null;
      if (place != null) {
        LiveRange span = spans.get(place);
        learnt |= span.dependsOnWeights;
        spans.set(
            place,
            new LiveRange(
                span.tensor, span.producer, span.outputIndex, index, span.dependsOnWeights));
      }
    }
    for (int slot = 0; slot < operation.outputs().size(); slot++) {
      Tensor output = operation.outputs().get(slot);
      if (output != null && !output.isConstant() && flow.buffer(output).equals(output.name())) {
        places.put(output.name(), spans.size());
        spans.add(
            new LiveRange(
                output, index, slot, index, learnt || flow.steps().get(index).isGemmLike()));
      }
    }
  }

  /** What crosses a cut just before that step. Inputs of the model go straight to their readers. */
  public List<LiveRange> liveBefore(int step) {
    return spans.stream().filter(span -> span.producer < step && span.lastUse >= step).toList();
  }

  /** For each step, the sum of a measure over the learnt activations that cross just before it. */
  long[] profile(int steps, ToLongFunction<Tensor> measure) {
    long[] sums = new long[steps + 1];
    for (LiveRange span : spans) {
      if (span.dependsOnWeights) {
        long size = measure.applyAsLong(span.tensor);
        sums[span.producer + 1] += size;
        sums[span.lastUse + 1] -= size;
      }
    }
    Arrays.parallelPrefix(sums, Math::addExact);
    return sums;
  }
}
