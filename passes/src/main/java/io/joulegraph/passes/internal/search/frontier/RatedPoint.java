package io.joulegraph.passes.internal.search.frontier;

import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Interval;
import io.joulegraph.cost.calculus.Saving;
import io.joulegraph.cost.calculus.Totals;
import java.util.Map;
import java.util.TreeMap;

/**
 * A point with its uncertainty, for one sample of its run.
 *
 * @param saving against the settings as given
 * @param savedShare the interval of the saving as a share of their energy
 */
public record RatedPoint(
    FrontierPoint point,
    Interval intervalJoules,
    Interval intervalSeconds,
    Saving saving,
    Interval savedShare) {
  static RatedPoint of(
      FrontierPoint point, FrontierPoint given, Totals baseline, Confidence confidence) {
    Totals totals = point.totals().get();
    boolean same = point.isSameAs(given);
    double own = 1.0 / point.samples();
    double base = 1.0 / given.samples();
    Map<String, Double> shifts = new TreeMap<>();
    baseline.modelErrorJoules().forEach((factor, sd) -> shifts.put(factor, base * sd));
    totals.modelErrorJoules().forEach((factor, sd) -> shifts.merge(factor, -own * sd, Double::sum));
    Saving saving =
        same
            ? new Saving(0, 0, 0, 0)
            : new Saving(
                base * baseline.energyJoules() - own * totals.energyJoules(),
                base * baseline.expectedEnergyJoules() - own * totals.expectedEnergyJoules(),
                Math.hypot(base * baseline.noiseSdJoules(), own * totals.noiseSdJoules()),
                Math.sqrt(shifts.values().stream().mapToDouble(shift -> shift * shift).sum()));
    Interval joules = scaled(totals.intervalJoules(confidence), own);
    Interval seconds = scaled(totals.intervalSeconds(confidence), own);
    double multiplier = confidence.multiplier();
    Interval share =
        same ? new Interval(0, 0) : share(saving, totals, own, baseline, base, multiplier);
    return new RatedPoint(point, joules, seconds, saving, share);
  }

  /**
   * Fieller's interval: the ratios r for which that of new − r·old spans zero. It agrees with the
   * saving's verdict, and unlike the saving's interval over the old mean it stays within 100%.
   */
  private static Interval share(
      Saving saving, Totals totals, double own, Totals baseline, double base, double deviations) {
    double after = own * totals.expectedEnergyJoules();
    double before = base * baseline.expectedEnergyJoules();
    double afterHalf =
        deviations * own * Math.hypot(totals.noiseSdJoules(), totals.modelSdJoules());
    double beforeHalf =
        deviations * base * Math.hypot(baseline.noiseSdJoules(), baseline.modelSdJoules());
    double half = deviations * Math.hypot(saving.noiseSdJoules(), saving.modelSdJoules());
    double a = before * before - beforeHalf * beforeHalf;
    double b = after * before - (afterHalf * afterHalf + beforeHalf * beforeHalf - half * half) / 2;
    double c = after * after - afterHalf * afterHalf;
    if (a <= 0) {
      // The old energy may be nearly nothing, so the ratio has no bound.
      double mean = Math.max(before, Double.MIN_NORMAL);
      return new Interval(
          (before - after - half) / mean, Math.min(1, (before - after + half) / mean));
    }
    double root = Math.sqrt(Math.max(0, b * b - a * c));
    return new Interval(1 - (b + root) / a, Math.min(1, 1 - (b - root) / a));
  }

  private static Interval scaled(Interval interval, double factor) {
    return new Interval(factor * interval.low(), factor * interval.high());
  }
}
