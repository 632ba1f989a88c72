package io.joulegraph.passes.internal.flow;

import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.step.Tensors;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToLongFunction;

/** The activations that are made before a place in the program and read after it. */
public final class Crossings {
  private final List<Span> spans = new ArrayList<>();

  /**
   * One activation, with its views.
   *
   * @param output its position among the outputs of the step that makes it
   * @param learnt whether it depends on weights, which a mask does not
   */
  public record Span(Tensor tensor, int first, int output, int last, boolean learnt) {}

  public Crossings(Dataflow flow) {
    Map<String, Integer> places = new HashMap<>();
    for (int index = 0; index < flow.steps().size(); index++) {
      if (flow.isActive(index)) {
        add(flow, index, places);
      }
    }
  }

  private void add(Dataflow flow, int index, Map<String, Integer> places) {
    Operation operation = flow.steps().get(index).runs();
    boolean learnt = false;
    for (Tensor input : Tensors.present(operation.inputs())) {
      Integer place = places.get(flow.storage(input));
      learnt |= input.type().isFloating() && flow.weight(input) != null;
      if (place != null) {
        Span span = spans.get(place);
        learnt |= span.learnt;
        spans.set(place, new Span(span.tensor, span.first, span.output, index, span.learnt));
      }
    }
    for (int slot = 0; slot < operation.outputs().size(); slot++) {
      Tensor output = operation.outputs().get(slot);
      if (output != null && !output.fixed() && flow.storage(output).equals(output.name())) {
        places.put(output.name(), spans.size());
        spans.add(
            new Span(output, index, slot, index, learnt || flow.steps().get(index).multiplies()));
      }
    }
  }

  /** What crosses a cut just before that step. Inputs of the model go straight to their readers. */
  public List<Span> before(int step) {
    return spans.stream().filter(span -> span.first < step && span.last >= step).toList();
  }

  /** For each step, the sum of a measure over the learnt activations that cross just before it. */
  long[] profile(int steps, ToLongFunction<Tensor> measure) {
    long[] sums = new long[steps + 1];
    for (Span span : spans) {
      if (span.learnt) {
        long size = measure.applyAsLong(span.tensor);
        sums[span.first + 1] += size;
        sums[span.last + 1] -= size;
      }
    }
    Arrays.parallelPrefix(sums, Math::addExact);
    return sums;
  }
}
