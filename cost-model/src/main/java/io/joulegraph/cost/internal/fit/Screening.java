package io.joulegraph.cost.internal.fit;

import io.joulegraph.cost.element.Attention;
import io.joulegraph.cost.element.Collective;
import io.joulegraph.cost.element.Convolution;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.PointToPoint;
import io.joulegraph.cost.element.RowReduction;
import io.joulegraph.cost.element.Streaming;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.internal.gpu.Correction;
import io.joulegraph.cost.internal.gpu.Datasheet;
import io.joulegraph.cost.internal.gpu.Figure;
import io.joulegraph.cost.internal.gpu.GpuModel;
import io.joulegraph.cost.internal.kernel.AttentionKernel;
import io.joulegraph.cost.internal.kernel.Demand;
import io.joulegraph.cost.internal.kernel.Pass;
import io.joulegraph.cost.internal.measurement.Measurements;
import io.joulegraph.cost.internal.measurement.Surroundings;
import java.util.Collections;
import java.util.Locale;
import java.util.Optional;

/** Finds the rows that cannot be true of a GPU. */
public final class Screening {
  // Rates in datasheets are rounded, and NVML is good to about 5%.
  private static final double SLACK = 1.08;
  // A slow host can cost a small kernel tens of times its duration; a wrong unit costs a thousand.
  private static final double DOUBTFUL_SLOWDOWN = 100;

  private Screening() {}

  /** Why the kernel model, which prices work that loops alone, cannot learn from a row. */
  public static Optional<String> unfittable(Surroundings surroundings) {
    if (!surroundings.isolated()) {
      return because("it ran after or beside other work, which only a signature library can hold");
    }
    return surroundings.cache() == Surroundings.Cache.COLD
        ? because("it ran on a cold cache, which only a signature library can hold")
        : Optional.empty();
  }

  /** Why a kernel or workload row is impossible, as a clause; empty if it may be true. */
  public static Optional<String> impossibility(GpuModel gpu, Measurements.Run run) {
    Datasheet datasheet = gpu.datasheet();
    Observation row = Observation.of(datasheet, run);
    if (row.multiprocessors() > datasheet.multiprocessors()) {
      return because("%s has only %d SMs", gpu.id(), datasheet.multiprocessors());
    }
    double boost = datasheet.get(Figure.BOOST_CLOCK_MHZ);
    if (row.setting().clockMhz() > SLACK * boost) {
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
    double lowestClock = datasheet.get(Figure.MIN_CLOCK_MHZ);
    double clock = row.meanClockMhz().orElse(lowestClock);
    double floor = gpu.staticWatts(clock, row.setting().temperatureCelsius());
    if (watts * SLACK * (gpu.readyWatts().measured() ? 1 : 2) < floor) {
      return because("its %.3g W is below the static power, %.0f W", watts, floor);
    }
    double limit = row.setting().powerLimitWatts();
    if (watts > limit * (row.setting().burst() ? 2 : SLACK)) {
      return because("its %.0f W is above the power limit, %.0f W", watts, limit);
    }
    return Optional.empty();
  }

  /** A sentence about a possible row that is so slow that its unit is in doubt. */
  public static Optional<String> doubt(GpuModel gpu, Measurements.Run run) {
    Observation row = Observation.of(gpu.datasheet(), run);
    double ratio = row.seconds() / row.predict(gpu).seconds();
    return ratio > DOUBTFUL_SLOWDOWN
        ? because(
            "%s: used, but it takes %.0f times as long as predicted. Check the unit, and that it is one execution.",
            run.place(), ratio)
        : Optional.empty();
  }

  private static double leastSeconds(GpuModel gpu, Observation row) {
    Pass pass =
        row.pass(gpu, Collections.nCopies(row.workload().launches().size(), Correction.Shift.NONE));
    double least = 0;
    for (int index = 0; index < row.workload().launches().size(); index++) {
      Workload.Launches launches = row.workload().launches().get(index);
      Demand.Timing timing = pass.demand(index).timing();
      double uncached = Math.max(0, operandBytes(launches.element()) - gpu.datasheet().l2Bytes());
      // Switches that reduce in the network halve the traffic of a ring.
      double moving =
          launches.element() instanceof Collective || launches.element() instanceof PointToPoint
              ? timing.peakSeconds() / 2
              : uncached / gpu.datasheet().memoryBytesPerSecond();
      least +=
          launches.count()
              * Math.max(moving, timing.peakCycles() / (row.setting().clockMhz() * 1e6));
    }
    return least;
  }

  private static double operandBytes(Element element) {
    if (element instanceof MatrixProduct product) {
      return (double) product.leftBytes() + product.rightBytes() + product.outputBytes();
    } else if (element instanceof Streaming streaming) {
      return (double) streaming.bytesRead() + streaming.bytesWritten();
    } else if (element instanceof RowReduction reduction) {
      return (double) reduction.bytesRead() + reduction.bytesWritten();
    } else if (element instanceof Convolution filter) {
      // A strided filter of one tap skips most of its input.
      return (double) filter.weightBytes()
          + filter.outputBytes()
          + (filter.window() > 1 ? filter.inputBytes() : 0);
    } else if (element instanceof Attention attention) {
      return AttentionKernel.cacheBytes(attention);
    }
    return 0;
  }

  private static Optional<String> because(String pattern, Object... values) {
    return Optional.of(String.format(Locale.ROOT, pattern, values));
  }
}
