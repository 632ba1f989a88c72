package io.joulegraph.cost.pricing.internal.gpu;

import java.util.Arrays;

/** A quantity by clock: straight between its points and level beyond them. */
public final class ClockCurve {
  private final double[] clocksMhz;
  private final double[] values;
  private final boolean measured;
  private final String origin;

  /** The clocks must rise. */
  public ClockCurve(double[] clocksMhz, double[] values, boolean measured, String origin) {
    this.clocksMhz = clocksMhz.clone();
    this.values = values.clone();
    this.measured = measured;
    this.origin = origin;
  }

  public double at(double clockMhz) {
    if (clockMhz <= clocksMhz[0]) {
      return values[0];
    }
    for (int next = 1; next < values.length; next++) {
      if (clockMhz <= clocksMhz[next]) {
        double along = (clockMhz - clocksMhz[next - 1]) / (clocksMhz[next] - clocksMhz[next - 1]);
        return values[next - 1] + along * (values[next] - values[next - 1]);
      }
    }
    return values[values.length - 1];
  }

  public double[] clocksMhz() {
    return clocksMhz.clone();
  }

  public double[] values() {
    return values.clone();
  }

  public boolean measured() {
    return measured;
  }

  public String origin() {
    return origin;
  }

  /** This shape as a guess for another GPU. */
  ClockCurve scaled(double clockFactor, double valueFactor, String newOrigin) {
    return new ClockCurve(
        Arrays.stream(clocksMhz).map(clock -> clock * clockFactor).toArray(),
        Arrays.stream(values).map(value -> value * valueFactor).toArray(),
        false,
        newOrigin);
  }
}
