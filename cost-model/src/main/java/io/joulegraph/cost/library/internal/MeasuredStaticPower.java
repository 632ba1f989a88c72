package io.joulegraph.cost.library.internal;

import io.joulegraph.cost.calculus.Sensitivity;
import io.joulegraph.cost.library.internal.LibraryData.IdlePower;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.internal.gpu.ClockCurve;
import io.joulegraph.cost.pricing.internal.gpu.GpuCatalogue;
import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import io.joulegraph.cost.pricing.internal.gpu.Spec;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/** A GPU's static power: the curve of its file, corrected to match a library's idle readings. */
public final class MeasuredStaticPower {
  private final GpuModel gpu;
  private final double meterError;

  /**
   * The logarithm of measured over modelled power. It stays constant beyond the readings: if it
   * decayed, the power could fall as the clock rose.
   */
  private final ClockCurve residuals;

  public MeasuredStaticPower(Gpu gpu, List<IdlePower> readings, double meterError) {
    this.gpu = GpuModel.of(gpu);
    this.meterError = meterError;
    double underLoad = this.gpu.datasheet().get(Spec.LOAD_TEMPERATURE_C);
    Map<Double, Double> nearest = new HashMap<>();
    NavigableMap<Double, Double> points = new TreeMap<>();
    for (IdlePower ready : readings) {
      double clock = ready.clockMhz();
      double celsius = ready.temperatureCelsius().orElse(underLoad);
      // Of several readings at one clock, the one nearest the temperature under load counts.
      double apart = Math.abs(celsius - underLoad);
      if (GpuCatalogue.sameKernels(ready.gpu(), gpu.id())
          && apart < nearest.getOrDefault(clock, Double.POSITIVE_INFINITY)) {
        nearest.put(clock, apart);
        points.put(clock, StrictMath.log(ready.watts() / this.gpu.staticWatts(clock, celsius)));
      }
    }
    residuals = new ClockCurve(points, !points.isEmpty(), "signature library");
  }

  public double watts(double clockMhz, double celsius) {
    return gpu.staticWatts(clockMhz, celsius)
        * (measured() ? StrictMath.exp(residuals.at(clockMhz)) : 1);
  }

  public boolean measured() {
    return residuals.measured();
  }

  /** The GPU with this static power, so that a power limit is solved with it. */
  public Gpu gpu() {
    if (!measured()) {
      return gpu;
    }
    NavigableMap<Double, Double> watts = new TreeMap<>(residuals.points());
    gpu.datasheet().clocksMhz().forEach(clock -> watts.put(clock, 0.0));
    watts.replaceAll(
        (clock, old) -> gpu.readyWatts().at(clock) * StrictMath.exp(residuals.at(clock)));
    return gpu.withCurves(new ClockCurve(watts, true, residuals.origin()), gpu.volts());
  }

  /** The error of {@link #watts}, given the error of the static power in the GPU's file. */
  public List<Sensitivity> error(double clockMhz, double celsius, List<Sensitivity> ofFile) {
    // The correlation with the nearest reading: 1 at a measured clock, 0 far from all.
    double correlation =
        residuals.points().keySet().stream()
            .mapToDouble(clock -> Kriging.acrossPoints(Math.abs(StrictMath.log(clockMhz / clock))))
            .max()
            .orElse(0);
    List<Sensitivity> error = new ArrayList<>();
    if (correlation < 1) {
      double left = Math.sqrt(1 - correlation * correlation);
      ofFile.forEach(
          each -> error.add(new Sensitivity(each.factor(), left * each.staticWatts(), 0, 0)));
    }
    if (measured()) {
      double watts = watts(clockMhz, celsius);
      double extrapolated = (1 - correlation) * residuals.at(clockMhz) / 2;
      error.add(new Sensitivity(gpu.id() + "/library/ready", extrapolated * watts, 0, 0));
      error.add(new Sensitivity(meterFactor(gpu), meterError * watts, 0, 0));
    }
    return error;
  }

  /** The model-error factor that everything measured on that GPU shares. */
  public static String meterFactor(Gpu gpu) {
    return gpu.id() + "/meter";
  }
}
