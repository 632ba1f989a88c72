package io.joulegraph.passes.internal.backward;

import io.joulegraph.cost.element.Workload.Launches;
import io.joulegraph.graph.internal.program.Tensor;
import java.util.List;

/**
 * The backward pass of one execution of a step.
 *
 * @param toInputs the kernels that earlier steps wait for
 * @param toWeights the kernels that only the optimizer waits for
 * @param saved the activations that they read, which the forward pass must keep
 */
public record BackwardStep(
    List<Launches> toInputs,
    List<Launches> toWeights,
    long macs,
    List<Tensor> saved,
    List<Parameter> parameters) {
  static final BackwardStep NOTHING =
      new BackwardStep(List.of(), List.of(), 0, List.of(), List.of());
}
