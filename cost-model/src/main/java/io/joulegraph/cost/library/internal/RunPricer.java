package io.joulegraph.cost.library.internal;

import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.library.internal.LibraryData.Point;
import io.joulegraph.cost.measurement.internal.Measurements.KernelRun;
import io.joulegraph.cost.measurement.internal.Measurements.Reading;
import io.joulegraph.cost.measurement.internal.Measurements.Row;
import io.joulegraph.cost.measurement.internal.Measurements.Run;
import io.joulegraph.cost.measurement.internal.Measurements.WorkloadRun;
import io.joulegraph.cost.measurement.internal.RunConditions;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.OperatingPoint;
import io.joulegraph.cost.pricing.Prices;
import io.joulegraph.cost.pricing.internal.gpu.Datasheet;
import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import io.joulegraph.cost.pricing.internal.gpu.Spec;
import java.util.List;
import java.util.OptionalDouble;

/** What the kernel model expects of a measurement on one GPU. */
public record RunPricer(Gpu gpu) {
  /** An observed clock this close to the set one is the set one. */
  private static final double CLOCK_TOLERANCE = 0.03;

  /** From this share of the limit up, a clock below the set one is the limit's doing. */
  private static final double NEAR_THE_LIMIT = 0.9;

  public static Workload alone(Element element) {
    return new Workload(List.of(new Workload.Launches(element, 1)), 0);
  }

  public static Workload work(Run run) {
    return run instanceof KernelRun kernel
        ? alone(kernel.element())
        : ((WorkloadRun) run).workload();
  }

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
    return new Point(seen, limit, conditions.sustained(), conditions.multiprocessors());
  }

  private boolean limited(Run run, Point point, double seenMhz) {
    Reading reading = run.reading();
    if (reading.joules().isPresent()) {
      return reading.joules().getAsDouble() / reading.seconds()
          >= NEAR_THE_LIMIT * point.powerLimitWatts();
    }
    Prices prices = prices(work(run), point, run.conditions().temperatureCelsius());
    return prices.throttled() && seenMhz >= NEAR_THE_LIMIT * prices.clockMhz();
  }

  /** The model's prices at the nearest point that the GPU's file allows. */
  public Prices prices(Workload work, Point point, OptionalDouble temperatureCelsius) {
    Datasheet datasheet = GpuModel.of(gpu).datasheet();
    double slowest = datasheet.get(Spec.MIN_CLOCK_MHZ);
    double celsius =
        Math.max(0, Math.min(datasheet.get(Spec.MAX_TEMPERATURE_C), celsius(temperatureCelsius)));
    double lowestLimit = 1.5 * GpuModel.of(gpu).staticWatts(slowest, celsius);
    return gpu.price(
        work,
        new OperatingPoint(
            OptionalDouble.of(Math.max(slowest, Math.min(gpu.boostClockMhz(), point.clockMhz()))),
            OptionalDouble.of(
                Math.min(gpu.powerLimitWatts(), Math.max(lowestLimit, point.powerLimitWatts()))),
            OptionalDouble.of(celsius),
            !point.sustained()));
  }

  /** The stated temperature, or else the GPU's usual one under load. */
  public double celsius(OptionalDouble stated) {
    return stated.orElse(GpuModel.of(gpu).datasheet().get(Spec.LOAD_TEMPERATURE_C));
  }
}
