package io.joulegraph.passes.internal.routine;

import io.joulegraph.passes.internal.transform.backward.TrainedWeight;
import java.util.List;

/**
 * A run of layers on one GPU, and its routines for one micro-batch.
 *
 * @param bounds the first step of each layer, and then the step after the last
 * @param backward empty in inference
 * @param weights the gradients of the weights, where the schedule puts them off; otherwise empty
 * @param sentBytes what the next chunk needs
 * @param returnedBytes the gradients that come back from it
 */
public record Chunk(
    List<Integer> bounds,
    Routine forward,
    Routine backward,
    Routine weights,
    List<TrainedWeight> parameters,
    long sentBytes,
    long returnedBytes) {
  public int firstStep() {
    return bounds.get(0);
  }

  public int endStep() {
    return bounds.get(bounds.size() - 1);
  }

  public int layers() {
    return bounds.size() - 1;
  }
}
