package io.joulegraph.passes.internal.transform.backward;

import io.joulegraph.cost.element.Workload.Launches;
import io.joulegraph.graph.internal.program.Tensor;
import java.util.List;

/**
 * The backward pass of one execution of a step.
 *
 * @param inputGradients the kernels that earlier steps wait for
 * @param weightGradients the kernels that only the optimizer waits for
 * @param savedActivations the activations that they read, which the forward pass must keep
 * @param savedHiddenBytes what it must keep of values that live inside the step alone
 */
public record BackwardStep(
    List<Launches> inputGradients,
    List<Launches> weightGradients,
    long macs,
    List<Tensor> savedActivations,
    long savedHiddenBytes,
    List<TrainedWeight> weights) {
  static final BackwardStep NOTHING =
      new BackwardStep(List.of(), List.of(), 0, List.of(), 0, List.of());

  public BackwardStep withWeights(List<TrainedWeight> others) {
    return new BackwardStep(
        inputGradients, weightGradients, macs, savedActivations, savedHiddenBytes, others);
  }
}
