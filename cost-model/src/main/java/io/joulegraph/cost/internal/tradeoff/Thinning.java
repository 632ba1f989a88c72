package io.joulegraph.cost.internal.tradeoff;

import java.util.ArrayList;
import java.util.List;
import java.util.function.ToDoubleFunction;

/** Cuts a frontier down to the points that matter most. */
public final class Thinning {
  private Thinning() {}

  /** At most that many of points that are fastest first, always with both ends. */
  public static <T> List<T> of(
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
