package io.joulegraph.cost.internal.tradeoff.relaxation;

import io.joulegraph.cost.internal.tradeoff.problem.TradeoffProblem;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** The optima of the linear relaxation at several deadlines, and the lower bound that they give. */
public final class RelaxedFrontier {
  /**
   * The relaxation's ties are broken with random delays that make it a little slower than it is.
   */
  private static final double MARGIN = 1 + 1e-8;

  /** Slowest first. Empty if time ran out before the first. */
  public final List<RelaxedSolution> solutions = new ArrayList<>();

  private final TradeoffProblem problem;

  /** The energy of every task's cheapest option, idling only for the shortest makespan. */
  private final double trivialBoundJoules;

  public RelaxedFrontier(TradeoffProblem problem, double fastestSeconds) {
    this.problem = problem;
    trivialBoundJoules =
        problem.leastTransitionJoules
            + problem.idleWatts * fastestSeconds
            + Arrays.stream(problem.leastJoules).sum();
  }

  /** No choice that takes at most that time takes less energy. */
  public double bound(double seconds) {
    double joules = Double.NEGATIVE_INFINITY;
    for (int i = 0; i < solutions.size(); i++) {
      double own = solutions.get(i).boundJoules(seconds, problem.idleWatts);
      joules = own > joules ? own : joules;
    }
    return solutions.isEmpty() ? trivialBoundJoules : joules;
  }

  /** The share of that energy that lies above the bound. */
  public double gap(double seconds, double joules) {
    return 1 - bound(seconds) / joules;
  }

  /** The index of the slowest that meets a deadline, or their number if none does. */
  public int indexWithin(double deadline) {
    int low = 0;
    for (int high = solutions.size(); low < high; ) {
      int middle = (low + high) >>> 1;
      if (solutions.get(middle).deadline <= deadline * MARGIN) {
        high = middle;
      } else {
        low = middle + 1;
      }
    }
    return low;
  }

  /**
   * Interpolates the durations of the two optima around a deadline. Prices are the nearer one's.
   */
  public RelaxedSolution at(double deadline) {
    int index = Math.min(indexWithin(deadline), solutions.size() - 1);
    RelaxedSolution fast = solutions.get(index);
    RelaxedSolution slow = solutions.get(Math.max(0, index - 1));
    if (deadline <= fast.deadline || deadline >= slow.deadline) {
      return fast;
    }
    double share = (deadline - fast.deadline) / (slow.deadline - fast.deadline);
    RelaxedSolution nearer = share < 0.5 ? fast : slow;
    RelaxedSolution mixed = new RelaxedSolution(deadline, problem);
    Arrays.setAll(
        mixed.seconds, task -> (1 - share) * fast.seconds[task] + share * slow.seconds[task]);
    System.arraycopy(nearer.watts, 0, mixed.watts, 0, problem.size);
    System.arraycopy(nearer.edgeWatts, 0, mixed.edgeWatts, 0, mixed.edgeWatts.length);
    mixed.totalWatts = nearer.totalWatts;
    mixed.interceptJoules = nearer.interceptJoules;
    return mixed;
  }
}
