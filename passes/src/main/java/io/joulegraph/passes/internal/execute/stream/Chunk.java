package io.joulegraph.passes.internal.execute.stream;

import io.joulegraph.passes.internal.pipeline.CompiledModel;
import io.joulegraph.passes.internal.transform.backward.TrainedWeight;
import java.util.List;

/**
 * Consecutive layers on one GPU, and their stream programs for one micro-batch.
 *
 * @param endStep the step after its last
 * @param backward empty in inference
 * @param weightGradients a program of its own where the schedule defers them; otherwise empty
 * @param sentBytes the activations that the next chunk needs
 * @param returnedBytes the gradients that come back from it
 */
public record Chunk(
    int firstStep,
    int endStep,
    StreamProgram forward,
    StreamProgram backward,
    StreamProgram weightGradients,
    List<TrainedWeight> parameters,
    long sentBytes,
    long returnedBytes) {
  /** The trained weights of those chunks, each once. */
  public static List<TrainedWeight> parameters(List<Chunk> chunks) {
    return CompiledModel.distinct(chunks.stream().flatMap(chunk -> chunk.parameters().stream()));
  }
}
