package io.joulegraph.api.internal.frontier;

import io.joulegraph.api.internal.Analysis;
import io.joulegraph.passes.internal.frontier.FrontierPoint;
import io.joulegraph.passes.internal.frontier.OperatingFrontier;
import java.util.Optional;
import java.util.function.Function;

/**
 * A frontier, and the nodes behind it.
 *
 * @param analysis on one GPU, the estimate at a point; under a plan, whose points mix settings,
 *     that of the plan as given; none for a task file
 */
public record FrontierStudy(
    OperatingFrontier frontier, Function<FrontierPoint, Optional<Analysis>> analysis) {
  public static FrontierStudy ofTasks(OperatingFrontier frontier) {
    return new FrontierStudy(frontier, point -> Optional.empty());
  }
}
