package io.joulegraph.api.internal;

import io.joulegraph.graph.internal.bind.Bindings;
import io.joulegraph.graph.internal.bind.InputShapes;
import io.joulegraph.passes.internal.Pipeline;
import io.joulegraph.passes.internal.plan.PlanSettings;
import java.util.List;
import java.util.Set;

/** The batch dimension of a model, as plans set it. */
public record MicroBatch(Pipeline pipeline, List<String> dimensions, boolean isBound) {
  public static MicroBatch of(LoadedModel model, Pipeline pipeline) {
    Bindings bindings = pipeline.bindings();
    InputShapes given =
        model.naming(
            () ->
                new InputShapes(
                    model.model().graph(), bindings.dimensions(), bindings.shapes(), Set::of));
    return new MicroBatch(pipeline, given.batchNames(), given.bindsBatch());
  }

  /** The pipeline at the plan's {@code micro_batch_size}, which wins over {@code --dim}. */
  public static Pipeline apply(LoadedModel model, Pipeline pipeline, PlanSettings plan) {
    return plan.microBatchSize().stream()
        .mapToObj(size -> of(model, pipeline).at(size))
        .findFirst()
        .orElse(pipeline);
  }

  public boolean canVary() {
    return !dimensions.isEmpty() && pipeline.bindings().shapes().isEmpty();
  }

  /** Unchanged where the batch cannot vary. */
  public Pipeline at(long size) {
    return canVary() ? pipeline.withDimensions(dimensions, size) : pipeline;
  }
}
