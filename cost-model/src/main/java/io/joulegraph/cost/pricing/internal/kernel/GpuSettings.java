package io.joulegraph.cost.pricing.internal.kernel;

import io.joulegraph.cost.pricing.OperatingPoint;
import io.joulegraph.cost.pricing.internal.gpu.Datasheet;
import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import io.joulegraph.cost.pricing.internal.gpu.GpuParameter;
import io.joulegraph.cost.pricing.internal.gpu.Spec;

/**
 * An operating point with its defaults filled in.
 *
 * @param clockMhz a ceiling
 * @param burst whether the work ends before the power limit takes full hold
 */
public record GpuSettings(
    double clockMhz, double powerLimitWatts, double temperatureCelsius, boolean burst) {

  /** Takes what is not given from the GPU's file. */
  public static GpuSettings of(Datasheet datasheet, OperatingPoint point) {
    return new GpuSettings(
        point.clockMhz().orElse(datasheet.get(Spec.BOOST_CLOCK_MHZ)),
        point.powerLimitWatts().orElse(datasheet.get(Spec.POWER_LIMIT_W)),
        point.temperatureCelsius().orElse(datasheet.get(Spec.LOAD_TEMPERATURE_C)),
        point.burst());
  }

  /** The mean draw at which the clock starts to fall. */
  double ceilingWatts(GpuModel gpu) {
    double headroom = burst ? 1 + gpu.parameters().get(GpuParameter.BURST_HEADROOM) : 1;
    return powerLimitWatts * gpu.parameters().get(GpuParameter.LIMIT_SHARE) * headroom;
  }
}
