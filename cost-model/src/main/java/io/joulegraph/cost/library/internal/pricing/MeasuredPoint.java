package io.joulegraph.cost.library.internal.pricing;

import io.joulegraph.cost.library.internal.Kriging;
import io.joulegraph.cost.library.internal.LibraryData.Point;

/** An operating point with its temperature, with a distance to other such points. */
record MeasuredPoint(Point point, double celsius) {

  private static final double CELSIUS_PER_UNIT = 200;
  private static final double BURST_DISTANCE = 0.05;

  /** The power limit moves the clock about as its cube root. */
  private static final double LIMIT_WEIGHT = 1.0 / 3;

  double correlation(MeasuredPoint other) {
    return Kriging.acrossPoints(
        Math.abs(StrictMath.log(point.clockMhz() / other.point.clockMhz()))
            + LIMIT_WEIGHT
                * Math.abs(StrictMath.log(point.powerLimitWatts() / other.point.powerLimitWatts()))
            + Math.abs(celsius - other.celsius) / CELSIUS_PER_UNIT
            + (point.sustained() == other.point.sustained() ? 0 : BURST_DISTANCE));
  }
}
