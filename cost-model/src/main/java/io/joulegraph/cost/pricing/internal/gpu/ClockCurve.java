package io.joulegraph.cost.pricing.internal.gpu;

import java.util.Collections;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/** A function of the clock: linear between its points, in MHz, and constant beyond them. */
public record ClockCurve(NavigableMap<Double, Double> points, boolean measured, String origin) {
  public ClockCurve {
    points = Collections.unmodifiableNavigableMap(new TreeMap<>(points));
  }

  public double at(double clockMhz) {
    Map.Entry<Double, Double> below = points.lowerEntry(clockMhz);
    Map.Entry<Double, Double> above = points.ceilingEntry(clockMhz);
    if (below == null || above == null) {
      return (below == null ? points.firstEntry() : below).getValue();
    }
    double along = (clockMhz - below.getKey()) / (above.getKey() - below.getKey());
    return below.getValue() + along * (above.getValue() - below.getValue());
  }

  /** This curve as a guess for another GPU. */
  ClockCurve scaled(double clockFactor, double valueFactor, String newOrigin) {
    NavigableMap<Double, Double> scaled = new TreeMap<>();
    points.forEach((clock, value) -> scaled.put(clock * clockFactor, value * valueFactor));
    return new ClockCurve(scaled, false, newOrigin);
  }
}
