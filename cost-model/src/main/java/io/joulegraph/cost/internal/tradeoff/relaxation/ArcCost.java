package io.joulegraph.cost.internal.tradeoff.relaxation;

import io.joulegraph.cost.internal.tradeoff.problem.TaskOption;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** The lower convex hull of a task's ways, from its cheapest to its fastest. */
final class ArcCost {
  /** Falling. */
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

  /** A wait, which no price shortens. */
  ArcCost(double fixedSeconds) {
    seconds = new double[] {fixedSeconds};
    fromWatts = new double[] {0, Double.POSITIVE_INFINITY};
  }

  /** The hull of ways that are sorted by time, cut down to at most that many corners. */
  static ArcCost of(TaskOption[] ways, int most) {
    List<TaskOption> corners = new ArrayList<>();
    for (TaskOption way : ways) {
      if (corners.isEmpty() || way.joules() < corners.get(corners.size() - 1).joules()) {
        for (int n = corners.size();
            n > 1
                && slope(way, corners.get(n - 1)) >= slope(corners.get(n - 1), corners.get(n - 2));
            n--) {
          corners.remove(n - 1);
        }
        corners.add(way);
      }
    }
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
