package io.joulegraph.passes.internal.frontier;

import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Interval;
import io.joulegraph.cost.calculus.Saving;
import io.joulegraph.cost.calculus.Totals;
import java.util.Map;
import java.util.TreeMap;

/**
 * A point with its uncertainty, for one sample of its pass.
 *
 * @param saving against the settings as given
 */
public record RatedPoint(
    FrontierPoint point, Interval intervalJoules, Interval intervalSeconds, Saving saving) {
  static RatedPoint of(
      FrontierPoint point, FrontierPoint given, Totals baseline, Confidence confidence) {
    Totals totals = point.pass().get();
    double own = 1.0 / point.samples();
    double base = 1.0 / given.samples();
    Map<String, Double> shifts = new TreeMap<>();
    baseline.modelErrorJoules().forEach((factor, joules) -> shifts.put(factor, base * joules));
    totals
        .modelErrorJoules()
        .forEach((factor, joules) -> shifts.merge(factor, -own * joules, Double::sum));
    return new RatedPoint(
        point,
        scaled(totals.intervalJoules(confidence), own),
        scaled(totals.intervalSeconds(confidence), own),
        point.isSameAs(given)
            ? new Saving(0, 0, 0, 0)
            : new Saving(
                base * baseline.energyJoules() - own * totals.energyJoules(),
                base * baseline.expectedEnergyJoules() - own * totals.expectedEnergyJoules(),
                Math.hypot(base * baseline.noiseSdJoules(), own * totals.noiseSdJoules()),
                Math.sqrt(shifts.values().stream().mapToDouble(shift -> shift * shift).sum())));
  }

  private static Interval scaled(Interval interval, double factor) {
    return new Interval(factor * interval.low(), factor * interval.high());
  }
}
