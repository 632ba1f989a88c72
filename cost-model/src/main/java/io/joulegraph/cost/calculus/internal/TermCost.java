package io.joulegraph.cost.calculus.internal;

import io.joulegraph.cost.calculus.Source;
import java.util.List;

/**
 * The evaluated cost of a term: all that composing it with others needs to know.
 *
 * @param tolerance in joules
 * @param pathTolerance in seconds, along the critical path: what a waiting device pays for
 */
public record TermCost(
    double seconds,
    double staticJoules,
    double dynamicJoules,
    NoiseMoments noise,
    ErrorVector timeError,
    ErrorVector energyError,
    BiasTolerance tolerance,
    BiasTolerance pathTolerance,
    Power power,
    List<HeldDevice> heldDevices,
    Source source) {
  public static final TermCost NOTHING =
      new TermCost(
          0,
          0,
          0,
          NoiseMoments.NONE,
          ErrorVector.NONE,
          ErrorVector.NONE,
          BiasTolerance.NONE,
          BiasTolerance.NONE,
          new Power(Double.POSITIVE_INFINITY, 0, 0),
          List.of(),
          Source.MEASURED);

  /** The range of the elements' static powers, and the peak draw of all devices together. */
  public record Power(double leastStaticWatts, double mostStaticWatts, double peakWatts) {
    private static final double ROUNDING = 1e-9;

    public Power with(Power other, double peak) {
      return new Power(
          Math.min(leastStaticWatts, other.leastStaticWatts),
          Math.max(mostStaticWatts, other.mostStaticWatts),
          peak);
    }

    /** Whether every element has the same static power. */
    public boolean isUniform() {
      return mostStaticWatts - leastStaticWatts <= ROUNDING * mostStaticWatts;
    }
  }

  public double energyJoules() {
    return staticJoules + dynamicJoules;
  }

  /** What all the devices draw while they wait. */
  public double idleWatts() {
    double watts = 0;
    for (HeldDevice held : heldDevices) {
      watts += held.replicas() * held.idleWatts();
    }
    return watts;
  }

  public ErrorVector idleError() {
    ErrorVector vector = ErrorVector.NONE;
    for (HeldDevice held : heldDevices) {
      vector = vector.plus((double) held.replicas(), held.idleError());
    }
    return vector;
  }

  /** The model error of the energy above a draw of {@code watts}, which has an error of its own. */
  public ErrorVector errorAbove(double watts, ErrorVector wattError) {
    return energyError.plus(-watts, timeError).plus(-seconds, wattError);
  }

  public static Source leastTrusted(Source one, Source other) {
    return one.compareTo(other) >= 0 ? one : other;
  }
}
