package io.joulegraph.passes.internal.search.frontier;

import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.cost.internal.search.Deadline;
import io.joulegraph.cost.internal.tradeoff.FrontierGoal;
import io.joulegraph.passes.internal.engine.EstimateResult;
import io.joulegraph.passes.internal.engine.MemoryFit;
import io.joulegraph.passes.internal.estimate.NodeEstimate;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * A frontier as users get it.
 *
 * @param subject what it is the frontier of, in a few words
 * @param levers none for a task file, whose options are its levers
 * @param points fastest first, and never empty
 * @param chosen the point that the goal picks, if it has limits and one meets them
 * @param exact whether every choice of the levers' settings was covered
 * @param cutShort whether the time limit ended the search
 * @param given the estimate of the settings as given; absent for a task file, as is {@code fit}
 */
public record OperatingFrontier(
    String subject,
    Set<Lever> levers,
    FrontierGoal goal,
    Confidence confidence,
    FrontierPoint baseline,
    List<RatedPoint> points,
    Optional<RatedPoint> chosen,
    boolean exact,
    boolean cutShort,
    Optional<EstimateResult> given,
    Optional<MemoryFit> fit,
    List<String> assumptions) {
  /** What a frontier says of itself, apart from its points. */
  public record About(
      String subject,
      Set<Lever> levers,
      Optional<EstimateResult> given,
      Optional<MemoryFit> fit,
      List<String> assumptions) {}

  /**
   * Rates the points. Those that there is no time for are left out, but never the ends or the pick.
   */
  public static OperatingFrontier of(
      FrontierCandidates found,
      About about,
      FrontierGoal goal,
      Confidence confidence,
      Deadline deadline) {
    List<FrontierPoint> all = found.points();
    int chosen = found.chosen(goal).map(all::indexOf).orElse(-1);
    Totals baseline = found.baseline().totals().get();
    SortedMap<Integer, RatedPoint> rated = new TreeMap<>();
    List<Integer> coarseToFine =
        IntStream.range(0, all.size())
            .boxed()
            .sorted(Comparator.comparingInt(i -> -Integer.numberOfTrailingZeros(i)))
            .toList();
    for (int i : coarseToFine) {
      if (i == 0
          || i == all.size() - 1
          || i == chosen
          || deadline.allows("pricing the points", (double) rated.size() / all.size())) {
        rated.put(i, RatedPoint.of(all.get(i), found.baseline(), baseline, confidence));
      }
    }
    return new OperatingFrontier(
        about.subject(),
        about.levers(),
        goal,
        confidence,
        found.baseline(),
        List.copyOf(rated.values()),
        Optional.ofNullable(rated.get(chosen)),
        found.exact() && rated.size() == all.size(),
        deadline.cutShort(),
        about.given(),
        about.fit(),
        about.assumptions());
  }

  /** The nodes that every figure leaves out. */
  public List<NodeEstimate> unpriced() {
    return given
        .filter(EstimateResult::isPartial)
        .map(result -> result.breakdown().unpriced())
        .orElse(List.of());
  }

  public boolean perSample() {
    return levers.contains(Lever.BATCH);
  }

  public double widestGap() {
    return points.stream().mapToDouble(each -> each.point().gap()).max().orElse(0);
  }
}
