package io.joulegraph.cost.pricing;

import java.util.OptionalDouble;

/**
 * How a GPU is run. What is empty comes from its file: the boost clock, the stock power limit and
 * the temperature under load.
 *
 * @param clockMhz a ceiling, which the power limit may lower
 * @param burst whether the work runs for a few milliseconds on a rested GPU, too short for the
 *     power limit to take full hold; otherwise it is sustained
 */
public record OperatingPoint(
    OptionalDouble clockMhz,
    OptionalDouble powerLimitWatts,
    OptionalDouble temperatureCelsius,
    boolean burst) {
  public static final OperatingPoint DEFAULT =
      new OperatingPoint(
          OptionalDouble.empty(), OptionalDouble.empty(), OptionalDouble.empty(), false);

  public OperatingPoint withClockMhz(double value) {
    return new OperatingPoint(OptionalDouble.of(value), powerLimitWatts, temperatureCelsius, burst);
  }

  public OperatingPoint withPowerLimitWatts(double value) {
    return new OperatingPoint(clockMhz, OptionalDouble.of(value), temperatureCelsius, burst);
  }

  public OperatingPoint withTemperatureCelsius(double value) {
    return new OperatingPoint(clockMhz, powerLimitWatts, OptionalDouble.of(value), burst);
  }

  public OperatingPoint inBursts() {
    return new OperatingPoint(clockMhz, powerLimitWatts, temperatureCelsius, true);
  }
}
