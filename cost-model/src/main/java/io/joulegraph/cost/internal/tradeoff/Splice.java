package io.joulegraph.cost.internal.tradeoff;

import java.util.ArrayList;
import java.util.List;

/**
 * Runs one choice up to some instant and another from there on. In a long schedule that reaches
 * nearly any point on the line between two good choices, however poorly those between them round.
 */
final class Splice {
  private final Timetable timetable;

  Splice(Menu menu) {
    timetable = new Timetable(menu);
  }

  /** The lower convex hull of points that are fastest first. */
  static List<Found> corners(List<Found> points) {
    List<Found> hull = new ArrayList<>();
    for (Found point : points) {
      for (int n = hull.size();
          n > 1 && slope(hull.get(n - 2), hull.get(n - 1)) >= slope(hull.get(n - 1), point);
          n--) {
        hull.remove(n - 1);
      }
      hull.add(point);
    }
    return hull;
  }

  private static double slope(Found fast, Found slow) {
    return (slow.joules - fast.joules) / (slow.seconds - fast.seconds);
  }

  /** As much of the slow choice as the deadline allows, at the start or at the end. */
  int[] join(double deadline, Found fast, Found slow, boolean slowFirst) {
    int[] best = fast.choice();
    int[] slowWays = slow.choice();
    double[] ends = timetable.of(best).earliestEnd.clone();
    double low = 0;
    double high = fast.seconds;
    for (int tasks = 2 * ends.length; tasks > 0; tasks /= 2) {
      double length = (low + high) / 2;
      int[] mixed = fast.choice();
      for (int task = 0; task < mixed.length; task++) {
        if (slowFirst ? ends[task] <= length : ends[task] >= fast.seconds - length) {
          mixed[task] = slowWays[task];
        }
      }
      if (timetable.of(mixed).makespan <= deadline) {
        best = mixed;
        low = length;
      } else {
        high = length;
      }
    }
    return best;
  }
}
