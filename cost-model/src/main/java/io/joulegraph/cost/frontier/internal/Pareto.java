package io.joulegraph.cost.frontier.internal;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.function.ToDoubleBiFunction;
import java.util.function.ToDoubleFunction;

/** Operations on sets of points in the plane of time and energy. */
public final class Pareto {
  /** Figures that differ by less than this share differ by rounding alone. */
  public static final double ROUNDING = 1e-12;

  private Pareto() {}

  /** The points that no other dominates, fastest first. The earlier point wins a tie. */
  public static <T> List<T> front(
      Collection<T> points, ToDoubleFunction<T> seconds, ToDoubleFunction<T> joules) {
    List<T> sorted = new ArrayList<>(points);
    sorted.sort(Comparator.comparingDouble(seconds));
    List<T> front = new ArrayList<>();
    double lastSeconds = Double.NEGATIVE_INFINITY;
    double lastJoules = Double.POSITIVE_INFINITY;
    for (T point : sorted) {
      double own = joules.applyAsDouble(point);
      if (front.isEmpty() || own + ROUNDING * Math.abs(own) < lastJoules) {
        if (seconds.applyAsDouble(point) <= lastSeconds * (1 + ROUNDING)) {
          front.remove(front.size() - 1);
        }
        front.add(point);
        lastSeconds = seconds.applyAsDouble(point);
        lastJoules = own;
      }
    }
    return front;
  }

  /** The vertices of the lower convex hull of a front, fastest first. */
  public static <T> List<T> lowerHull(
      List<T> front, ToDoubleFunction<T> seconds, ToDoubleFunction<T> joules) {
    ToDoubleBiFunction<T, T> slope =
        (fast, slow) ->
            (joules.applyAsDouble(slow) - joules.applyAsDouble(fast))
                / (seconds.applyAsDouble(slow) - seconds.applyAsDouble(fast));
    List<T> hull = new ArrayList<>();
    for (T point : front) {
      for (int last = hull.size() - 1; last > 0; last--) {
        if (slope.applyAsDouble(hull.get(last - 1), hull.get(last))
            < slope.applyAsDouble(hull.get(last), point)) {
          break;
        }
        hull.remove(last);
      }
      hull.add(point);
    }
    return hull;
  }

  /** Cuts a front down to that many points, keeping both ends and dropping the least area. */
  public static <T> List<T> thin(
      List<T> points, int most, ToDoubleFunction<T> seconds, ToDoubleFunction<T> joules) {
    List<T> left = new ArrayList<>(points);
    while (left.size() > Math.max(2, most)) {
      int least = 1;
      double leastArea = Double.POSITIVE_INFINITY;
      for (int i = 1; i < left.size() - 1; i++) {
        // The part of the time-energy plane that only this point reaches.
        double area =
            (seconds.applyAsDouble(left.get(i + 1)) - seconds.applyAsDouble(left.get(i)))
                * (joules.applyAsDouble(left.get(i - 1)) - joules.applyAsDouble(left.get(i)));
        if (area < leastArea) {
          leastArea = area;
          least = i;
        }
      }
      left.remove(least);
    }
    return left;
  }
}
