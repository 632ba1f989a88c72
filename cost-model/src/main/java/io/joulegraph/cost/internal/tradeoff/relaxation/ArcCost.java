package io.joulegraph.cost.internal.tradeoff.relaxation;

import io.joulegraph.cost.frontier.internal.Pareto;
import io.joulegraph.cost.internal.tradeoff.problem.TaskOption;
import java.util.Collections;
import java.util.List;

/**
 * The convex, piecewise linear cost of an arc's duration: the lower hull of a task's options, from
 * its cheapest corner to its fastest.
 */
final class ArcCost {
  /** The duration at each corner, in descending order. */
  final double[] seconds;

  /** The prices of time, in watts, from which each corner is the best; infinity ends the list. */
  final double[] fromWatts;

  private ArcCost(List<TaskOption> corners) {
    seconds = corners.stream().mapToDouble(TaskOption::seconds).toArray();
    fromWatts = new double[seconds.length + 1];
    for (int i = 1; i < seconds.length; i++) {
      fromWatts[i] = slope(corners.get(i - 1), corners.get(i));
    }
    fromWatts[seconds.length] = Double.POSITIVE_INFINITY;
  }

  /** A dependency, whose least length no price shortens. */
  ArcCost(double fixedSeconds) {
    seconds = new double[] {fixedSeconds};
    fromWatts = new double[] {0, Double.POSITIVE_INFINITY};
  }

  /** The hull of these options, cut down to at most that many corners. */
  static ArcCost of(TaskOption[] options, int most) {
    List<TaskOption> corners =
        Pareto.lowerHull(TaskOption.front(options), TaskOption::seconds, TaskOption::joules);
    Collections.reverse(corners);
    while (corners.size() > most) {
      int least = 1;
      for (int i = 2; i < corners.size() - 1; i++) {
        least = depth(corners, i) < depth(corners, least) ? i : least;
      }
      corners.remove(least);
    }
    return new ArcCost(corners);
  }

  private static double slope(TaskOption slow, TaskOption fast) {
    return (fast.joules() - slow.joules()) / (slow.seconds() - fast.seconds());
  }

  /** How far a corner lies below the line between its neighbours. */
  private static double depth(List<TaskOption> corners, int i) {
    TaskOption slow = corners.get(i - 1);
    TaskOption own = corners.get(i);
    return slow.joules()
        + slope(slow, corners.get(i + 1)) * (slow.seconds() - own.seconds())
        - own.joules();
  }
}
