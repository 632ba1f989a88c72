package io.joulegraph.cost.measurement.internal;

import io.joulegraph.cost.pricing.OperatingPoint;
import java.util.OptionalDouble;
import java.util.OptionalInt;

/**
 * Where and how a row was measured. Text that the row leaves out is empty.
 *
 * @param gpu as the row names it
 * @param setClockMegahertz the clock that was locked; absent where the GPU chose its own
 * @param meanClockMegahertz the clock that was observed
 * @param multiprocessors the SMs that the work was confined to
 * @param sustained whether the work looped for long enough that the power limit could act
 * @param hardware the board, driver and host
 */
public record RunConditions(
    String gpu,
    OptionalDouble setClockMegahertz,
    OptionalDouble meanClockMegahertz,
    OptionalDouble powerLimitWatts,
    OptionalDouble temperatureCelsius,
    OptionalInt multiprocessors,
    boolean sustained,
    String implementation,
    String method,
    String hardware,
    RunContext context) {

  /** The operating point as the row states it. */
  public OperatingPoint operatingPoint() {
    return new OperatingPoint(setClockMegahertz, powerLimitWatts, temperatureCelsius, !sustained);
  }
}
