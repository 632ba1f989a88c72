package io.joulegraph.cost.calibration.internal.fit;

import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.element.internal.ElementKinds;
import io.joulegraph.cost.measurement.internal.Measurements;
import io.joulegraph.cost.measurement.internal.RunContext;
import io.joulegraph.cost.pricing.internal.gpu.Datasheet;
import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import io.joulegraph.cost.pricing.internal.gpu.Spec;
import io.joulegraph.cost.pricing.internal.kernel.AttentionKernel;
import io.joulegraph.cost.pricing.internal.kernel.KernelDemand;
import io.joulegraph.cost.pricing.internal.kernel.MachineModel;
import java.util.Locale;
import java.util.Optional;

/** Finds the rows that cannot be true of a GPU. */
public final class RowScreening {
  // Rates in datasheets are rounded, and NVML is good to about 5%.
  private static final double SLACK = 1.08;
  // A slow host can cost a small kernel tens of times its duration; a wrong unit costs a thousand.
  private static final double SUSPECT_SLOWDOWN = 100;

  // No idle GPU comes this near its power limit.
  private static final double MOST_READY_SHARE = 0.8;

  private RowScreening() {}

  /** Why the kernel model, which prices work that loops alone, cannot learn from a row. */
  public static Optional<String> unfittable(RunContext context) {
    if (!context.isolated()) {
      return because("it ran after or beside other work, which only a signature library can hold");
    }
    return context.cache() == RunContext.Cache.COLD
        ? because("it ran on a cold cache, which only a signature library can hold")
        : Optional.empty();
  }

  /** Why a lowered row is impossible, as a clause; empty if it may be true. */
  public static Optional<String> impossibility(GpuModel gpu, Measurements.Row row) {
    if (row instanceof Measurements.ReadyPower ready) {
      return ready.watts() < MOST_READY_SHARE * gpu.powerLimitWatts()
          ? Optional.empty()
          : because(
              "%.0f W is too near the power limit of %s for an idle GPU", ready.watts(), gpu.id());
    }
    return impossibility(gpu, FitRow.of(gpu.datasheet(), (Measurements.Run) row));
  }

  private static Optional<String> impossibility(GpuModel gpu, FitRow row) {
    Datasheet datasheet = gpu.datasheet();

    if (row.multiprocessors() > datasheet.multiprocessors()) {
      return because("%s has only %d SMs", gpu.id(), datasheet.multiprocessors());
    }
    double boost = datasheet.get(Spec.BOOST_CLOCK_MHZ);
    if (row.settings().clockMhz() > SLACK * boost) {
      return because("its clock is above the highest of %s, %.0f MHz", gpu.id(), boost);
    }
    if (row.workload().launches().isEmpty()) {
      return because("it runs no kernel");
    }
    double least = leastSeconds(gpu, row);
    if (row.seconds() * SLACK < least) {
      return because(
          "it is faster than the peak rates of %s, which need %.3g ms", gpu.id(), least * 1e3);
    }
    if (row.joules().isEmpty()) {
      return Optional.empty();
    }
    double watts = row.joules().getAsDouble() / row.seconds();
    double lowestClock = datasheet.get(Spec.MIN_CLOCK_MHZ);
    double clock = row.meanClockMhz().orElse(lowestClock);
    double floor = gpu.staticWatts(clock, row.settings().temperatureCelsius());
    if (watts * SLACK * (gpu.readyWatts().measured() ? 1 : 2) < floor) {
      return because("its %.3g W is below the static power, %.0f W", watts, floor);
    }
    double limit = row.settings().powerLimitWatts();
    if (watts > limit * (row.settings().burst() ? 2 : SLACK)) {
      return because("its %.0f W is above the power limit, %.0f W", watts, limit);
    }
    return Optional.empty();
  }

  /** A sentence about a possible row that is so slow that its unit is in doubt. */
  public static Optional<String> unitWarning(GpuModel gpu, Measurements.Run run) {
    FitRow row = FitRow.of(gpu.datasheet(), run);
    double ratio = row.seconds() / row.predict(gpu).seconds();
    return ratio > SUSPECT_SLOWDOWN
        ? because(
            "%s: used, but it takes %.0f times as long as predicted. Check the unit, and that it is one execution.",
            run.place(), ratio)
        : Optional.empty();
  }

  private static double leastSeconds(GpuModel gpu, FitRow row) {
    MachineModel machine = new MachineModel(gpu, row.multiprocessors(), false);
    double least = 0;
    for (Workload.Launches launches : row.workload().launches()) {
      Element element = launches.element();
      KernelDemand.Timing timing = machine.physicalDemand(element).timing();
      double uncached = Math.max(0, operandBytes(element) - gpu.datasheet().l2Bytes());
      // Switches that reduce in the network halve the traffic of a ring.
      double moving =
          ElementKinds.isCommunication(element)
              ? timing.peakSeconds() / 2
              : uncached / gpu.datasheet().memoryBytesPerSecond();
      double computing = timing.peakCycles() / (row.settings().clockMhz() * 1e6);
      least += launches.count() * Math.max(moving, computing);
    }
    return least;
  }

  private static double operandBytes(Element element) {
    return ElementKinds.match(
        element,
        e -> (double) e.leftBytes() + e.rightBytes() + e.outputBytes(),
        // A strided 1×1 convolution skips most of its input.
        e -> (double) e.weightBytes() + e.outputBytes() + (e.window() > 1 ? e.inputBytes() : 0),
        e -> new AttentionKernel(e).cacheBytes(),
        e -> (double) e.bytesRead() + e.bytesWritten(),
        e -> (double) e.bytesRead() + e.bytesWritten(),
        collective -> 0.0,
        transfer -> 0.0);
  }

  private static Optional<String> because(String pattern, Object... values) {
    return Optional.of(String.format(Locale.ROOT, pattern, values));
  }
}
