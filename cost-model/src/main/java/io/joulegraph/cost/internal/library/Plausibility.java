package io.joulegraph.cost.internal.library;

import io.joulegraph.cost.element.Attention;
import io.joulegraph.cost.element.Collective;
import io.joulegraph.cost.element.Convolution;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Link;
import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.PointToPoint;
import io.joulegraph.cost.element.RowReduction;
import io.joulegraph.cost.element.Streaming;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.internal.gpu.Datasheet;
import io.joulegraph.cost.internal.gpu.Figure;
import io.joulegraph.cost.internal.measurement.Conditions;
import io.joulegraph.cost.internal.measurement.Measurements.ReadyPower;
import io.joulegraph.cost.internal.measurement.Measurements.Row;
import io.joulegraph.cost.internal.measurement.Measurements.Run;
import io.joulegraph.cost.pricing.Gpu;
import java.util.Locale;
import java.util.Optional;

/** Finds rows that no GPU of this kind can have produced. The bounds are physical, and generous. */
public record Plausibility(Gpu gpu) {
  /** For rounded datasheets and mean clocks. */
  private static final double PEAK_MARGIN = 1.05;

  /** Boards differ in their ready draw, and meters err. */
  private static final double LEAST_STATIC_SHARE = 0.75;

  private static final double MOST_SUSTAINED_OVERSHOOT = 1.25;
  private static final double MOST_BURST_OVERSHOOT = 2;
  private static final double MOST_OVERCLOCK = 1.25;

  /** Why the row is impossible, as a clause; empty if it could be true. Lower model rows first. */
  public Optional<String> objection(Row row) {
    Conditions conditions = row.conditions();
    double clock =
        conditions
            .meanClockMegahertz()
            .orElse(conditions.setClockMegahertz().orElse(gpu.boostClockMhz()));
    if (clock > MOST_OVERCLOCK * gpu.boostClockMhz()) {
      return say(
          "%.0f MHz is far above the boost clock of %s, %.0f MHz",
          clock, gpu.id(), gpu.boostClockMhz());
    }
    int units = gpu.internal().datasheet().multiprocessors();
    if (conditions.multiprocessors().orElse(units) > units) {
      return say("%s has only %d SMs", gpu.id(), units);
    }
    if (row instanceof ReadyPower ready) {
      return ready.watts() < gpu.powerLimitWatts()
          ? Optional.empty()
          : say(
              "an idle %s cannot draw %.0f W, with a limit of %.0f W",
              gpu.id(), ready.watts(), gpu.powerLimitWatts());
    }
    Run run = (Run) row;
    double seconds = run.reading().seconds();
    double fastest = fastestSeconds(Bench.work(run), clock);
    if (seconds * PEAK_MARGIN < fastest) {
      return say(
          "%.4g ms is faster than the peak rates of %s allow, %.4g ms",
          1e3 * seconds, gpu.id(), 1e3 * fastest);
    }
    if (run.reading().joules().isEmpty()) {
      return Optional.empty();
    }
    double watts = run.reading().joules().getAsDouble() / seconds;
    double limit = conditions.powerLimitWatts().orElse(gpu.powerLimitWatts());
    if (watts
        > limit * (conditions.sustained() ? MOST_SUSTAINED_OVERSHOOT : MOST_BURST_OVERSHOOT)) {
      return say("a mean draw of %.0f W is far above the power limit, %.0f W", watts, limit);
    }
    // A clock that nobody set or saw could have been the lowest.
    boolean known =
        conditions.meanClockMegahertz().isPresent() || conditions.setClockMegahertz().isPresent();
    double lowest = known ? clock : gpu.internal().datasheet().get(Figure.MIN_CLOCK_MHZ);
    double floor =
        Math.min(
            limit,
            gpu.internal()
                .staticWatts(lowest, new Bench(gpu).celsius(conditions.temperatureCelsius())));
    return watts >= LEAST_STATIC_SHARE * floor
        ? Optional.empty()
        : say(
            "a mean draw of %.3g W is below the static power of %s, about %.0f W",
            watts, gpu.id(), floor);
  }

  private double fastestSeconds(Workload work, double clockMhz) {
    Datasheet datasheet = gpu.internal().datasheet();
    double cyclesPerSecond = clockMhz * 1e6 * datasheet.multiprocessors();
    double seconds = 0;
    for (Workload.Launches launches : work.launches()) {
      Element element = launches.element();
      double arithmetic = 0;
      double bytes = 0;
      double link = 0;
      if (element instanceof MatrixProduct e) {
        arithmetic = 2.0 * e.macs() / datasheet.flopsPerCycle(e.precision());
        bytes = (double) e.leftBytes() + e.rightBytes() + e.outputBytes();
      } else if (element instanceof Convolution e) {
        // Winograd's method needs as little as a quarter of the multiplications.
        arithmetic =
            2.0 * e.macs() / datasheet.flopsPerCycle(e.precision()) / (e.window() > 1 ? 4 : 1);
        bytes = (double) e.weightBytes() + e.outputBytes();
      } else if (element instanceof Attention e) {
        double rate =
            Math.max(
                datasheet.flopsPerCycle(e.precision()),
                datasheet.flopsPerCycle(e.cachePrecision()));
        arithmetic = (e.causal() ? 1.0 : 2.0) * e.macs() / rate;
        bytes =
            (double) e.batch()
                * e.keyValueHeads()
                * e.keyLength()
                * e.cachePrecision().bytes(e.headSize() + e.valueHeadSize());
      } else if (element instanceof Streaming e) {
        bytes = (double) e.bytesRead() + e.bytesWritten();
      } else if (element instanceof RowReduction e) {
        bytes = (double) e.bytesRead() + e.bytesWritten();
      } else if (element instanceof Collective e) {
        // A network is the site's choice, so the GPU's file cannot bound it.
        link =
            e.bytes() * (e.ranks() - 1.0) / e.ranks() / datasheet.bytesPerSecond(Link.WITHIN_NODE);
      } else if (element instanceof PointToPoint e) {
        link = e.bytes() / datasheet.bytesPerSecond(Link.WITHIN_NODE);
      }
      double memory = (bytes - datasheet.l2Bytes()) / datasheet.memoryBytesPerSecond();
      seconds += launches.count() * Math.max(arithmetic / cyclesPerSecond, Math.max(memory, link));
    }
    return seconds;
  }

  private static Optional<String> say(String pattern, Object... values) {
    return Optional.of(String.format(Locale.ROOT, pattern, values));
  }
}
