package io.joulegraph.cost.frontier;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.internal.Require;

/**
 * What it is worth to slow an element that would otherwise wait, at an unchanged makespan. The
 * three changes add up to the change in energy; each is at most zero under one of the paper's
 * conditions.
 *
 * @param dynamicJoules the change in dynamic energy
 * @param staticJoules the change in static energy over the original duration
 * @param windowJoules the change from working, in place of idling, over the added duration
 */
public record Slack(double dynamicJoules, double staticJoules, double windowJoules) {
  /** For an element on its own device, which draws {@code idleWatts} once it has finished. */
  public static Slack acrossDevices(
      Signature fast, Signature slow, double makespanSeconds, double idleWatts) {
    Require.nonNegative("idle power", idleWatts);
    if (!(fast.seconds() <= slow.seconds() && slow.seconds() <= makespanSeconds)) {
      throw new BadInputException(
          "the slowed time must lie between the original, %s s, and the makespan, %s s, but is %s s"
              .formatted(fast.seconds(), makespanSeconds, slow.seconds()));
    }
    return new Slack(
        slow.dynamicJoules() - fast.dynamicJoules(),
        (slow.staticWatts() - fast.staticWatts()) * fast.seconds(),
        (slow.staticWatts() - idleWatts) * (slow.seconds() - fast.seconds()));
  }

  /** For an element that overlaps a longer one, and so cannot change the static power. */
  public static Slack onSharedDevice(Signature fast, Signature slow, double makespanSeconds) {
    if (fast.staticWatts() != slow.staticWatts()) {
      throw new BadInputException(
          "one device has one static power; to change it, sweep the whole overlap");
    }
    return acrossDevices(fast, slow, makespanSeconds, fast.staticWatts());
  }

  /** Negative when slowing down saves energy. */
  public double changeJoules() {
    return dynamicJoules + staticJoules + windowJoules;
  }

  /** Condition (i): dynamic energy does not rise. */
  public boolean dynamicConditionHolds() {
    return dynamicJoules <= 0;
  }

  /** Condition (ii): static power does not rise. */
  public boolean staticConditionHolds() {
    return staticJoules <= 0;
  }

  /**
   * Condition (iii): over the added time, the slowed element's static power is at most the idle
   * draw.
   */
  public boolean windowConditionHolds() {
    return windowJoules <= 0;
  }

  /** Whether finishing early and idling costs no more than slowing down. */
  public boolean raceToIdle() {
    return changeJoules() >= 0;
  }
}
