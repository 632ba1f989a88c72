package io.joulegraph.passes.internal.engine;

import io.joulegraph.graph.internal.bind.Bindings;
import io.joulegraph.graph.internal.bind.InputShapes;
import java.util.List;
import java.util.OptionalInt;
import java.util.Set;

/**
 * The dimensions that hold a model's batch.
 *
 * @param isBound whether the user gave them a size
 * @param canVary whether binding them changes the batch
 */
public record BatchDimension(List<String> names, boolean isBound, boolean canVary) {
  public static BatchDimension of(EstimateRequest request) {
    Bindings bindings = request.bindings();
    InputShapes given =
        request
            .model()
            .withFileInErrors(
                () ->
                    new InputShapes(
                        request.model().model().graph(),
                        bindings.dimensions(),
                        bindings.shapes(),
                        Set::of));
    return new BatchDimension(
        given.batchNames(),
        given.bindsBatch(),
        !given.batchNames().isEmpty() && !given.fixesAnInput());
  }

  /** The request at its plan's {@code micro_batch_size}, which wins over {@code --dim}. */
  static EstimateRequest sized(EstimateRequest request) {
    OptionalInt size = request.plan().microBatchSize();
    if (size.isEmpty()) {
      return request;
    }
    BatchDimension batch = of(request);
    return batch.canVary
        ? request.with(request.options().withDimensions(batch.names, size.getAsInt()))
        : request;
  }
}
