package io.joulegraph.cost.frontier.internal;

import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.function.ToDoubleFunction;

/** Operations on sets of points in the plane of time and energy. */
public final class Pareto {
  /** Figures that differ by less than this share differ by rounding alone. */
  public static final double ROUNDING = 1e-12;

  private Pareto() {}

  /** The points that no other dominates, fastest first. The earlier point wins a tie. */
  public static <T> List<T> front(
      Collection<T> points, ToDoubleFunction<T> seconds, ToDoubleFunction<T> joules) {
    double margin = 1 + ROUNDING;
    List<T> front = new ArrayList<>();
    for (T point : points.stream().sorted(Comparator.comparingDouble(seconds)).toList()) {
      T last = front.isEmpty() ? null : front.get(front.size() - 1);
      if (last == null || joules.applyAsDouble(point) * margin < joules.applyAsDouble(last)) {
        if (last != null && seconds.applyAsDouble(point) <= seconds.applyAsDouble(last) * margin) {
          front.remove(front.size() - 1);
        }
        front.add(point);
      }
    }
    return front;
  }

  /** At most that many of points that are fastest first, always with both ends. */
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
