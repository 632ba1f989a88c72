package io.joulegraph.cost.internal.tradeoff.relaxation;

import io.joulegraph.cost.internal.tradeoff.problem.TaskOption;
import io.joulegraph.cost.internal.tradeoff.problem.TradeoffProblem;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** The relaxed optima of a menu, and the bound that they give. */
public final class RelaxedFrontier {
  /** The relaxation's ties are broken with waits that make it a little slower than it is. */
  private static final double MARGIN = 1 + 1e-8;

  /** Slowest first. Empty if time ran out before the first. */
  public final List<RelaxedSolution> all = new ArrayList<>();

  private final TradeoffProblem menu;

  /** Every task's cheapest way in the time of the fastest. */
  private final double plainJoules;

  public RelaxedFrontier(TradeoffProblem menu, double fastestSeconds) {
    this.menu = menu;
    double joules = menu.leastTransitionJoules + menu.idleWatts * fastestSeconds;
    for (TaskOption[] ways : menu.ways) {
      double least = Double.POSITIVE_INFINITY;
      for (TaskOption way : ways) {
        least = Math.min(least, way.joules());
      }
      joules += least;
    }
    plainJoules = joules;
  }

  /** No choice that takes at most that time takes less energy. */
  public double bound(double seconds) {
    double joules = Double.NEGATIVE_INFINITY;
    for (int i = 0; i < all.size(); i++) {
      double own = all.get(i).boundJoules(seconds, menu.idleWatts);
      joules = own > joules ? own : joules;
    }
    return all.isEmpty() ? plainJoules : joules;
  }

  /** The share of that energy that lies above the bound. */
  public double gap(double seconds, double joules) {
    return 1 - bound(seconds) / joules;
  }

  /** The index of the slowest that meets a deadline, or their number if none does. */
  public int indexWithin(double deadline) {
    int low = 0;
    for (int high = all.size(); low < high; ) {
      int middle = (low + high) >>> 1;
      if (all.get(middle).deadline <= deadline * MARGIN) {
        high = middle;
      } else {
        low = middle + 1;
      }
    }
    return low;
  }

  /** The timetable between the two on either side of a deadline, with the prices of the nearer. */
  public RelaxedSolution at(double deadline) {
    int index = Math.min(indexWithin(deadline), all.size() - 1);
    RelaxedSolution fast = all.get(index);
    RelaxedSolution slow = all.get(Math.max(0, index - 1));
    if (deadline <= fast.deadline || deadline >= slow.deadline) {
      return fast;
    }
    double share = (deadline - fast.deadline) / (slow.deadline - fast.deadline);
    RelaxedSolution nearer = share < 0.5 ? fast : slow;
    RelaxedSolution mixed = new RelaxedSolution(deadline, menu);
    Arrays.setAll(
        mixed.seconds, task -> (1 - share) * fast.seconds[task] + share * slow.seconds[task]);
    System.arraycopy(nearer.watts, 0, mixed.watts, 0, menu.size);
    System.arraycopy(nearer.waitWatts, 0, mixed.waitWatts, 0, mixed.waitWatts.length);
    mixed.totalWatts = nearer.totalWatts;
    mixed.interceptJoules = nearer.interceptJoules;
    return mixed;
  }
}
