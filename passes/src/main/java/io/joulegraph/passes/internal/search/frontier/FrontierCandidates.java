package io.joulegraph.passes.internal.search.frontier;

import io.joulegraph.cost.frontier.internal.Pareto;
import io.joulegraph.cost.internal.tradeoff.FrontierGoal;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * What a search found, before uncertainty is worked out.
 *
 * @param baseline the settings as given
 * @param points fastest first, and never empty
 * @param exact whether every choice of the levers' settings was covered
 */
public record FrontierCandidates(
    FrontierPoint baseline, List<FrontierPoint> points, boolean exact) {
  /**
   * With no more points than the goal asks for, and the one that it picks. An exact frontier stays
   * whole.
   */
  public FrontierCandidates thinned(FrontierGoal goal) {
    Set<FrontierPoint> kept =
        new HashSet<>(
            Pareto.thin(points, goal.points(), FrontierPoint::seconds, FrontierPoint::joules));
    chosen(goal).ifPresent(kept::add);
    return exact
        ? this
        : new FrontierCandidates(baseline, points.stream().filter(kept::contains).toList(), false);
  }

  /** The point that the goal's limits pick: the cheapest in time, or else the fastest in budget. */
  Optional<FrontierPoint> chosen(FrontierGoal goal) {
    Stream<FrontierPoint> admitted =
        points.stream()
            .filter(point -> goal.hasLimit() && goal.admits(point.seconds(), point.joules()));
    return Double.isFinite(goal.maxSeconds())
        ? admitted.reduce((faster, cheaper) -> cheaper)
        : admitted.findFirst();
  }
}
