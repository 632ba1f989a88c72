package io.joulegraph.cost.library.internal;

import io.joulegraph.cost.calculus.Sensitivity;
import io.joulegraph.cost.library.internal.LibraryData.IdlePower;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.internal.gpu.ClockCurve;
import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.OptionalDouble;
import java.util.TreeMap;
import java.util.stream.Stream;

/** A GPU's static power: the curve of its file, bent through the library's ready-power readings. */
public final class MeasuredStaticPower {
  private final Gpu gpu;
  private final double meterError;

  /** The logarithm of measured over modelled draw, by clock. */
  private final NavigableMap<Double, Double> residuals = new TreeMap<>();

  public MeasuredStaticPower(Gpu gpu, List<IdlePower> readings, double meterError) {
    this.gpu = gpu;
    this.meterError = meterError;
    RunPricer pricer = new RunPricer(gpu);
    double usual = pricer.celsius(OptionalDouble.empty());
    Map<Double, Double> nearest = new TreeMap<>();
    for (IdlePower ready : readings) {
      double celsius = pricer.celsius(ready.temperatureCelsius());
      // Of several readings at one clock, the one nearest the temperature under load counts.
      double apart = Math.abs(celsius - usual);
      if (ready.gpu().equals(gpu.id())
          && apart < nearest.getOrDefault(ready.clockMhz(), Double.POSITIVE_INFINITY)) {
        nearest.put(ready.clockMhz(), apart);
        residuals.put(
            ready.clockMhz(),
            StrictMath.log(
                ready.watts() / GpuModel.of(gpu).staticWatts(ready.clockMhz(), celsius)));
      }
    }
  }

  public double watts(double clockMhz, double celsius) {
    return GpuModel.of(gpu).staticWatts(clockMhz, celsius) * StrictMath.exp(residual(clockMhz));
  }

  public boolean measured() {
    return !residuals.isEmpty();
  }

  /** The GPU with this static power, so that a power limit is solved with it. */
  public Gpu gpu() {
    if (!measured()) {
      return gpu;
    }
    GpuModel model = GpuModel.of(gpu);
    double[] clocks =
        Stream.concat(model.datasheet().clocksMhz().stream(), residuals.keySet().stream())
            .mapToDouble(Double::doubleValue)
            .distinct()
            .sorted()
            .toArray();
    double[] watts =
        Arrays.stream(clocks)
            .map(clock -> model.readyWatts().at(clock) * StrictMath.exp(residual(clock)))
            .toArray();
    return model.withCurves(
        new ClockCurve(clocks, watts, true, "signature library"), model.volts());
  }

  /** How far the readings settle the draw at that clock: 1 at a measured clock, 0 far from all. */
  private double confidenceAt(double clockMhz) {
    return Stream.of(residuals.floorKey(clockMhz), residuals.ceilingKey(clockMhz))
        .filter(Objects::nonNull)
        .mapToDouble(
            measured -> Kriging.acrossPoints(Math.abs(StrictMath.log(clockMhz / measured))))
        .max()
        .orElse(0);
  }

  /** The error of {@link #watts}, given that of the model's own figure. */
  public List<Sensitivity> error(double clockMhz, double celsius, List<Sensitivity> ofModel) {
    double trust = confidenceAt(clockMhz);
    List<Sensitivity> error = new ArrayList<>();
    for (Sensitivity each : ofModel) {
      if (each.staticWatts() != 0 && trust < 1) {
        error.add(
            new Sensitivity(
                each.factor(), Math.sqrt(1 - trust * trust) * each.staticWatts(), 0, 0));
      }
    }
    if (measured()) {
      double carried = (1 - trust) * residual(clockMhz) / 2;
      error.add(
          new Sensitivity(gpu.id() + "/library/ready", carried * watts(clockMhz, celsius), 0, 0));
      error.add(new Sensitivity(meterFactor(gpu), meterError * watts(clockMhz, celsius), 0, 0));
    }
    return error;
  }

  /** The model-error factor that everything measured on that GPU shares. */
  public static String meterFactor(Gpu gpu) {
    return gpu.id() + "/meter";
  }

  private double residual(double clockMhz) {
    Map.Entry<Double, Double> below = residuals.floorEntry(clockMhz);
    Map.Entry<Double, Double> above = residuals.higherEntry(clockMhz);
    if (below != null && above != null) {
      double along = (clockMhz - below.getKey()) / (above.getKey() - below.getKey());
      return below.getValue() + along * (above.getValue() - below.getValue());
    }
    Map.Entry<Double, Double> nearest = below != null ? below : above;
    // The ratio holds beyond the readings: if it faded, the draw could fall as the clock rose.
    return nearest == null ? 0 : nearest.getValue();
  }
}
