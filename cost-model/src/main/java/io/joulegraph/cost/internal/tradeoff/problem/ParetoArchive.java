package io.joulegraph.cost.internal.tradeoff.problem;

import io.joulegraph.cost.frontier.internal.Pareto;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;

/** The solutions found so far that no other dominates. */
public final class ParetoArchive {
  private static final double MARGIN = 1 + Pareto.ROUNDING;

  private final TradeoffProblem problem;
  private final Timetable timetable;
  private final OverlapEvaluator overlaps;

  /** Fastest and costliest first. */
  private final List<Solution> kept = new ArrayList<>();

  public ParetoArchive(TradeoffProblem problem) {
    this.problem = problem;
    timetable = new Timetable(problem);
    overlaps = new OverlapEvaluator(problem);
  }

  /** Evaluates a choice, and keeps a copy if it is valid and not dominated. */
  public boolean offer(int[] choice) {
    if (problem.hasOverlaps) {
      Optional<Solution> solution = overlaps.price(choice);
      return solution.isPresent()
          && keep(choice, solution.get().seconds(), solution.get().joules());
    }
    return keep(choice, timetable.of(choice).makespan, timetable.joules);
  }

  /**
   * Offers the choice, and if that is not kept, a copy whose overlapping tasks are made to agree.
   */
  public void offerRepaired(int[] choice, int leader) {
    if (!offer(choice) && problem.hasOverlaps) {
      int[] legal = choice.clone();
      overlaps.repair(legal, leader);
      if (!Arrays.equals(legal, choice)) {
        offer(legal);
      }
    }
  }

  private boolean keep(int[] choice, double seconds, double joules) {
    if (!Double.isFinite(joules) || dominates(seconds, joules)) {
      return false;
    }
    kept.removeIf(
        other -> seconds <= other.seconds() * MARGIN && joules <= other.joules() * MARGIN);
    kept.add(countWithin(seconds), new Solution(choice, seconds, joules));
    return true;
  }

  /** Whether a kept choice is as fast and as cheap. */
  public boolean dominates(double seconds, double joules) {
    int count = countWithin(seconds);
    return count > 0 && kept.get(count - 1).joules() <= joules * MARGIN;
  }

  public Optional<Solution> cheapestWithin(double seconds) {
    int count = countWithin(seconds);
    return count == 0 ? Optional.empty() : Optional.of(kept.get(count - 1));
  }

  public Optional<Solution> fastestWithin(double joules) {
    return kept.stream().filter(solution -> solution.joules() <= joules * MARGIN).findFirst();
  }

  private int countWithin(double seconds) {
    int low = 0;
    for (int high = kept.size(); low < high; ) {
      int middle = (low + high) >>> 1;
      if (kept.get(middle).seconds() <= seconds * MARGIN) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }

  public List<Solution> all() {
    return Collections.unmodifiableList(kept);
  }
}
