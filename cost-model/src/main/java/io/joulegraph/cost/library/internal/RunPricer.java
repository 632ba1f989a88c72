package io.joulegraph.cost.library.internal;

import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.library.internal.LibraryData.Point;
import io.joulegraph.cost.measurement.internal.Measurements.Reading;
import io.joulegraph.cost.measurement.internal.Measurements.Row;
import io.joulegraph.cost.measurement.internal.Measurements.Run;
import io.joulegraph.cost.measurement.internal.RunConditions;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.OperatingPoint;
import io.joulegraph.cost.pricing.Prices;
import io.joulegraph.cost.pricing.internal.gpu.Datasheet;
import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import io.joulegraph.cost.pricing.internal.gpu.Spec;
import java.util.OptionalDouble;
import java.util.function.ToDoubleFunction;

/** Prices a measured run with the analytical model, at the point where it was measured. */
public record RunPricer(Gpu gpu) {
  /** An observed clock this close to the set one counts as the set one. */
  private static final double CLOCK_TOLERANCE = 0.03;

  /** From this share of the limit up, a clock below the set one is put down to throttling. */
  private static final double NEAR_THE_LIMIT = 0.9;

  /**
   * The point that a row was measured at. A GPU that was seen at another clock than it was set to,
   * with no power limit to explain it, counts at the clock that was seen.
   */
  public Point point(Row row) {
    RunConditions conditions = row.conditions();
    double set = conditions.setClockMegahertz().orElse(gpu.boostClockMhz());
    double seen = conditions.meanClockMegahertz().orElse(set);
    double limit = conditions.powerLimitWatts().orElse(gpu.powerLimitWatts());
    Point stated = new Point(set, limit, conditions.sustained(), conditions.multiprocessors());
    if (Math.abs(seen / set - 1) <= CLOCK_TOLERANCE
        || (seen < set && row instanceof Run run && limited(run, stated, seen))) {
      return stated;
    }
    return stated.atClock(seen);
  }

  private boolean limited(Run run, Point point, double seenMhz) {
    Reading reading = run.reading();
    if (reading.joules().isPresent()) {
      return reading.joules().getAsDouble() / reading.seconds()
          >= NEAR_THE_LIMIT * point.powerLimitWatts();
    }
    Prices prices = prices(run.workload(), point, run.conditions().temperatureCelsius());
    return prices.throttled() && seenMhz >= NEAR_THE_LIMIT * prices.clockMhz();
  }

  /** The model's prices at {@link #nearestAllowed}. */
  public Prices prices(Workload work, Point point, OptionalDouble temperatureCelsius) {
    return gpu.price(work, nearestAllowed(point, temperatureCelsius));
  }

  /** The point, clamped to the ranges in the GPU's file. */
  public OperatingPoint nearestAllowed(Point point, OptionalDouble temperatureCelsius) {
    Datasheet datasheet = GpuModel.of(gpu).datasheet();
    double slowest = datasheet.get(Spec.MIN_CLOCK_MHZ);
    double celsius =
        Math.max(0, Math.min(datasheet.get(Spec.MAX_TEMPERATURE_C), celsius(temperatureCelsius)));
    double lowestLimit = 1.5 * GpuModel.of(gpu).staticWatts(slowest, celsius);
    double clock = Math.max(slowest, Math.min(gpu.boostClockMhz(), point.clockMhz()));
    double limit = Math.min(gpu.powerLimitWatts(), Math.max(lowestLimit, point.powerLimitWatts()));
    return new OperatingPoint(
        OptionalDouble.of(clock),
        OptionalDouble.of(limit),
        OptionalDouble.of(celsius),
        !point.sustained());
  }

  /** The sum of a quantity over the workload's launches, on that many SMs, and its host wait. */
  public static double total(
      Prices prices, Workload work, int multiprocessors, ToDoubleFunction<Signature> quantity) {
    double total = quantity.applyAsDouble(prices.hostWait());
    for (Workload.Launches each : work.launches()) {
      Signature one =
          multiprocessors == prices.multiprocessors()
              ? prices.signature(each.element())
              : prices.signature(each.element(), multiprocessors);
      total += each.count() * quantity.applyAsDouble(one);
    }
    return total;
  }

  /** The stated temperature, or else the GPU's usual one under load. */
  public double celsius(OptionalDouble stated) {
    return stated.orElse(GpuModel.of(gpu).datasheet().get(Spec.LOAD_TEMPERATURE_C));
  }
}
