package io.joulegraph.api.internal.frontier;

import io.joulegraph.api.internal.LoadedModel;
import io.joulegraph.cost.BadInputException;
import io.joulegraph.graph.internal.bind.Bindings;
import io.joulegraph.graph.internal.bind.InputShapes;
import io.joulegraph.passes.internal.Pipeline;
import io.joulegraph.passes.internal.frontier.FrontierPoint;
import java.util.List;
import java.util.Set;
import java.util.stream.LongStream;

/**
 * The batch sizes that a frontier tries.
 *
 * @param dimensions what each size binds; none where the batch stays as given
 * @param sizes rising
 */
record Batches(List<String> dimensions, List<Long> sizes) {
  static final String PER_SAMPLE =
      "Figures are per sample. What a batch size does to latency or to convergence is not counted.";

  private static final int LARGEST_POWER_OF_TWO = 10;

  /**
   * The batch varies if that is asked for, or on one GPU if no lever is named and it is unbound.
   */
  static Batches of(
      LoadedModel model, Bindings bindings, FrontierRequest request, boolean planned) {
    InputShapes given =
        model.naming(
            () ->
                new InputShapes(
                    model.model().graph(), bindings.dimensions(), bindings.shapes(), Set::of));
    List<String> names = request.batchDimension().map(List::of).orElseGet(given::batchNames);
    boolean bound =
        request
            .batchDimension()
            .map(bindings.dimensions()::containsKey)
            .orElseGet(given::bindsBatch);
    if (!request.asksForBatches()
        && (planned || bound || names.isEmpty() || !request.levers().isEmpty())) {
      return new Batches(List.of(), List.of(1L));
    }
    if (names.isEmpty()) {
      throw new BadInputException(
          model.file()
              + " has no dynamic batch dimension that we recognise. Name it with --batch-dim, export the model with one, or leave batch out of --levers.");
    }
    if (!bindings.shapes().isEmpty()) {
      throw new BadInputException(
          "--shapes fixes the batch. To vary it, bind the other dimensions with --dim.");
    }
    return new Batches(
        names,
        request.batchSizes().isEmpty()
            ? LongStream.rangeClosed(0, LARGEST_POWER_OF_TWO)
                .map(power -> 1L << power)
                .boxed()
                .toList()
            : request.batchSizes());
  }

  static String tooLarge(long size) {
    return "Batches of " + size + " and more do not fit in memory, and are left out.";
  }

  FrontierPoint label(FrontierPoint point, long size, long samples) {
    return vary() ? point.inBatchesOf(size, samples) : point;
  }

  boolean vary() {
    return !dimensions.isEmpty();
  }

  /** The size that savings are counted from: the user's, or else the smallest. */
  long baseline(Bindings bindings) {
    return dimensions.stream()
        .filter(bindings.dimensions()::containsKey)
        .mapToLong(bindings.dimensions()::get)
        .filter(size -> size > 0)
        .findFirst()
        .orElse(sizes.get(0));
  }

  Pipeline at(Pipeline pipeline, long size) {
    return pipeline.withDimensions(dimensions, size);
  }
}
