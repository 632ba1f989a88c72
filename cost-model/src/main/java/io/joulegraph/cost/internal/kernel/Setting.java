package io.joulegraph.cost.internal.kernel;

import io.joulegraph.cost.internal.gpu.Datasheet;
import io.joulegraph.cost.internal.gpu.Figure;
import io.joulegraph.cost.internal.gpu.GpuModel;
import io.joulegraph.cost.internal.gpu.Parameter;
import java.util.OptionalDouble;

/**
 * An operating point with its defaults filled in.
 *
 * @param clockMhz a ceiling
 * @param burst whether the work ends before the power limit takes full hold
 */
public record Setting(
    double clockMhz, double powerLimitWatts, double temperatureCelsius, boolean burst) {

  /** Takes what is not given from the GPU's file. */
  public static Setting of(
      Datasheet datasheet,
      OptionalDouble clockMhz,
      OptionalDouble powerLimitWatts,
      OptionalDouble temperatureCelsius,
      boolean burst) {
    return new Setting(
        clockMhz.orElse(datasheet.get(Figure.BOOST_CLOCK_MHZ)),
        powerLimitWatts.orElse(datasheet.get(Figure.POWER_LIMIT_W)),
        temperatureCelsius.orElse(datasheet.get(Figure.LOAD_TEMPERATURE_C)),
        burst);
  }

  /** The mean draw at which the clock starts to fall. */
  double ceilingWatts(GpuModel gpu) {
    double headroom = burst ? 1 + gpu.parameters().get(Parameter.BURST_HEADROOM) : 1;
    return powerLimitWatts * gpu.parameters().get(Parameter.LIMIT_SHARE) * headroom;
  }
}
