package io.joulegraph.cost.calibration.internal.fit;

import io.joulegraph.cost.measurement.internal.Measurements;
import io.joulegraph.cost.measurement.internal.RunConditions;
import io.joulegraph.cost.pricing.internal.gpu.ClockCurve;
import io.joulegraph.cost.pricing.internal.gpu.Datasheet;
import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import io.joulegraph.cost.pricing.internal.gpu.GpuParameter;
import io.joulegraph.cost.pricing.internal.gpu.GpuParameters;
import io.joulegraph.cost.pricing.internal.gpu.Spec;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.ToDoubleFunction;

/**
 * Fits the ready power and the voltage by clock, each as a piecewise linear curve of a few points.
 */
final class CurveFit {
  private static final int MOST_POINTS = 8;
  private static final double CLOSE_ENOUGH = 0.006;

  private CurveFit() {}

  static GpuModel fit(GpuModel gpu, List<Measurements.ReadyPower> rows) {
    if (rows.isEmpty()) {
      return gpu;
    }
    Datasheet datasheet = gpu.datasheet();
    double load = datasheet.get(Spec.LOAD_TEMPERATURE_C);
    NavigableMap<Double, List<Double>> watts = new TreeMap<>();
    NavigableMap<Double, List<Double>> volts = new TreeMap<>();
    for (Measurements.ReadyPower row : rows) {
      RunConditions conditions = row.conditions();
      double set = conditions.setClockMegahertz().orElse(datasheet.get(Spec.BOOST_CLOCK_MHZ));
      double clock = conditions.meanClockMegahertz().orElse(set);
      double toLoad =
          gpu.staticWatts(clock, load)
              / gpu.staticWatts(clock, conditions.temperatureCelsius().orElse(load));
      watts.computeIfAbsent(clock, key -> new ArrayList<>()).add(row.watts() * toLoad);
      row.volts().ifPresent(v -> volts.computeIfAbsent(clock, key -> new ArrayList<>()).add(v));
    }
    GpuParameters.Entry unscaled =
        new GpuParameters.Entry(1, 0.01, "1, since the curve is measured");
    return gpu.withCurves(
            curve(gpu.readyWatts(), watts),
            volts.isEmpty() ? gpu.volts() : curve(gpu.volts(), volts))
        .with(gpu.parameters().with(GpuParameter.READY_SCALE, unscaled));
  }

  /** Beyond the clocks measured, the old curve's shape carries on from the nearest reading. */
  private static ClockCurve curve(ClockCurve old, NavigableMap<Double, List<Double>> readings) {
    NavigableMap<Double, Double> all = new TreeMap<>();
    readings.forEach(
        (clock, values) ->
            all.put(clock, values.stream().mapToDouble(value -> value).average().orElseThrow()));
    Map.Entry<Double, Double> first = all.firstEntry();
    Map.Entry<Double, Double> last = all.lastEntry();
    for (double clock : old.points().keySet()) {
      if (clock > 1 && (clock < first.getKey() || clock > last.getKey())) {
        Map.Entry<Double, Double> end = clock < first.getKey() ? first : last;
        all.put(clock, end.getValue() * old.at(clock) / old.at(end.getKey()));
      }
    }
    String origin = "fitted to readings at " + readings.size() + " clocks";
    NavigableMap<Double, Double> kept = new TreeMap<>();
    kept.put(all.firstKey(), all.firstEntry().getValue());
    kept.put(all.lastKey(), all.lastEntry().getValue());
    while (true) {
      ClockCurve curve = new ClockCurve(kept, true, origin);
      ToDoubleFunction<Map.Entry<Double, Double>> miss =
          point -> Math.abs(curve.at(point.getKey()) / point.getValue() - 1);
      Map.Entry<Double, Double> worst =
          Collections.max(all.entrySet(), Comparator.comparingDouble(miss));
      if (kept.size() >= MOST_POINTS || miss.applyAsDouble(worst) < CLOSE_ENOUGH) {
        return curve;
      }
      kept.put(worst.getKey(), worst.getValue());
    }
  }
}
