package io.joulegraph.passes.internal.search.frontier;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.internal.tradeoff.FrontierGoal;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.Set;

/**
 * What to vary in a model's frontier. A lever that is not varied stays as given.
 *
 * @param levers none for all that apply
 * @param batchSizes none for the powers of two that fit in memory
 * @param batchDimension where the batch is not found by its name
 * @param switchSeconds what a change of clock takes, in place of the GPU file's figure
 */
public record FrontierRequest(
    Set<Lever> levers,
    List<Long> batchSizes,
    Optional<String> batchDimension,
    OptionalDouble switchSeconds,
    FrontierGoal goal) {
  public FrontierRequest {
    if (batchSizes.stream().anyMatch(size -> size < 1)) {
      throw new BadInputException(
          "a batch size must be at least 1. Write them as in --batch-sizes 1,8,32.");
    }
    batchSizes = batchSizes.stream().sorted().distinct().toList();
  }

  /** The levers that are asked for, of those that have something to act on. */
  Set<Lever> leversAmong(Set<Lever> applicable, BatchSizes batches) {
    Set<Lever> varied = EnumSet.noneOf(Lever.class);
    applicable.stream()
        .filter(lever -> levers.isEmpty() || levers.contains(lever))
        .forEach(varied::add);
    if (batches.vary()) {
      varied.add(Lever.BATCH);
    }
    return varied;
  }

  public boolean asksForBatches() {
    return levers.contains(Lever.BATCH) || !batchSizes.isEmpty() || batchDimension.isPresent();
  }
}
