package io.joulegraph.cost.calculus.internal;

import io.joulegraph.cost.calculus.Source;
import java.util.List;

/**
 * All that the operators need to know of an operand.
 *
 * @param tolerance in joules
 * @param pathTolerance in seconds, along the critical path: what a waiting device pays for
 */
public record TermCost(
    double seconds,
    double staticJoules,
    double dynamicJoules,
    NoiseMoments noise,
    ErrorVector timeShifts,
    ErrorVector energyShifts,
    BiasTolerance tolerance,
    BiasTolerance pathTolerance,
    Power power,
    List<HeldDevice> holds,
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
    public boolean level() {
      return mostStaticWatts - leastStaticWatts <= ROUNDING * mostStaticWatts;
    }
  }

  public double energyJoules() {
    return staticJoules + dynamicJoules;
  }

  /** What all the devices draw while they wait. */
  public double idleWatts() {
    double watts = 0;
    for (HeldDevice hold : holds) {
      watts += hold.replicas() * hold.idleWatts();
    }
    return watts;
  }

  public ErrorVector idleShifts() {
    ErrorVector shifts = ErrorVector.NONE;
    for (HeldDevice hold : holds) {
      shifts = shifts.plus((double) hold.replicas(), hold.idleShifts());
    }
    return shifts;
  }

  /** The shifts of the energy above a draw of {@code watts}, which has shifts of its own. */
  public ErrorVector shiftsAbove(double watts, ErrorVector wattShifts) {
    return energyShifts.plus(-watts, timeShifts).plus(-seconds, wattShifts);
  }

  public static Source weaker(Source one, Source other) {
    return one.compareTo(other) >= 0 ? one : other;
  }
}
