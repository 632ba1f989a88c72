package io.joulegraph.cost.internal.tradeoff;

import java.util.ArrayList;
import java.util.List;

/**
 * Runs one choice up to some task and another from there on. In a long schedule that reaches nearly
 * any point on the line between two good choices, however poorly those between them round.
 */
final class Splice {
  private final Timetable timetable;
  private final int[] order;

  /** The tasks are cut in that order. */
  Splice(Menu menu, int[] order) {
    this.order = order;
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

  /** The last corner within a deadline and the next, or none if either is missing. */
  static List<Found> around(List<Found> corners, double deadline) {
    int slow = 0;
    while (slow < corners.size() && corners.get(slow).seconds <= deadline) {
      slow++;
    }
    return slow == 0 || slow == corners.size()
        ? List.of()
        : List.of(corners.get(slow - 1), corners.get(slow));
  }

  private static double slope(Found fast, Found slow) {
    return (slow.joules - fast.joules) / (slow.seconds - fast.seconds);
  }

  /** As much of the slow choice as the deadline allows, at the start or at the end. */
  int[] join(double deadline, Found fast, Found slow, boolean slowFirst) {
    int[] best = fast.choice();
    int[] slowWays = slow.choice();
    for (int low = 0, high = order.length; low < high; ) {
      int length = (low + high + 1) / 2;
      int[] mixed = best.clone();
      for (int i = low; i < length; i++) {
        int task = order[slowFirst ? i : order.length - 1 - i];
        mixed[task] = slowWays[task];
      }
      if (timetable.of(mixed).makespan <= deadline) {
        best = mixed;
        low = length;
      } else {
        high = length - 1;
      }
    }
    return best;
  }
}
