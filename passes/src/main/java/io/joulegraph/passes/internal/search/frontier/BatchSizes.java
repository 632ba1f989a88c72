package io.joulegraph.passes.internal.search.frontier;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.graph.internal.bind.Bindings;
import io.joulegraph.passes.internal.engine.BatchDimension;
import io.joulegraph.passes.internal.engine.EstimateRequest;
import io.joulegraph.passes.internal.plan.PlanKey;
import java.util.List;
import java.util.OptionalInt;
import java.util.stream.LongStream;

/**
 * The batch sizes that a frontier tries.
 *
 * @param dimensions what each size binds; none where the batch stays as given
 * @param sizes rising
 */
record BatchSizes(List<String> dimensions, List<Long> sizes) {

  private static final int LARGEST = 1024;

  /**
   * The batch varies if that is asked for, or on one GPU if no lever is named and it is unbound.
   */
  static BatchSizes of(EstimateRequest model, FrontierRequest request) {
    Bindings bindings = model.bindings();
    BatchDimension given = BatchDimension.of(model);
    List<String> names = request.batchDimension().map(List::of).orElse(given.names());
    boolean bound =
        request.batchDimension().map(bindings.dimensions()::containsKey).orElse(given.isBound());
    if (!request.asksForBatches()
        && (model.plan().isGiven() || bound || names.isEmpty() || !request.levers().isEmpty())) {
      return new BatchSizes(List.of(), List.of(1L));
    }
    if (names.isEmpty()) {
      throw new BadInputException(
          model.model().file()
              + " has no dynamic batch dimension that we recognise. Name it with --batch-dim, export the model with one, or leave batch out of --levers.");
    }
    if (model.model().model().graph().inputs().stream().anyMatch(bindings.shapes()::containsKey)) {
      throw new BadInputException(
          "--shapes fixes the batch. To vary it, bind the other dimensions with --dim.");
    }
    List<Long> powers =
        LongStream.iterate(1, size -> size <= LARGEST, size -> 2 * size).boxed().toList();
    return new BatchSizes(names, request.batchSizes().isEmpty() ? powers : request.batchSizes());
  }

  FrontierPoint label(FrontierPoint point, long size, long samples) {
    return vary() ? point.inBatchesOf(size, samples) : point;
  }

  boolean vary() {
    return !dimensions.isEmpty();
  }

  /** The size that savings are counted from: the user's, or else the smallest. */
  long baseline(EstimateRequest request) {
    Bindings bindings = request.bindings();
    OptionalInt planned = request.plan().microBatchSize();
    return vary() && planned.isPresent()
        ? planned.getAsInt()
        : dimensions.stream()
            .filter(bindings.dimensions()::containsKey)
            .mapToLong(bindings.dimensions()::get)
            .filter(size -> size > 0)
            .findFirst()
            .orElse(sizes.get(0));
  }

  EstimateRequest at(EstimateRequest request, long size) {
    return vary()
        ? request
            .with(request.options().withDimensions(dimensions, size))
            .with(request.plan().without(PlanKey.MICRO_BATCH_SIZE))
        : request;
  }
}
