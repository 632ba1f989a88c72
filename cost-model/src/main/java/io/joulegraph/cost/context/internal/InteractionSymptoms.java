package io.joulegraph.cost.context.internal;

import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.context.internal.mechanism.CacheMechanism;
import io.joulegraph.cost.context.internal.mechanism.ContentionMechanism;
import io.joulegraph.cost.context.internal.mechanism.PowerDeliveryMechanism;
import io.joulegraph.cost.context.internal.mechanism.ThermalMechanism;

/**
 * How a signature changed in some context, from which the mechanism is guessed.
 *
 * @param staticJoules the part of the change in energy that static power accounts for
 * @param timeJoules the part that time accounts for, at the static power
 * @param warmer by how many degrees, where that is known
 */
public record InteractionSymptoms(
    boolean inCompany,
    double staticJoules,
    double timeJoules,
    double dynamicJoules,
    double seconds,
    double warmer) {
  private static final double NOTABLY_WARMER = 5;

  /** A droop costs tens of microseconds at most. */
  private static final double LONGEST_DROOP_SECONDS = 100e-6;

  /** Memory traffic moves dynamic energy; a stall or a lower clock hardly adds any. */
  private static final double TRAFFIC_SHARE = 0.3;

  public static InteractionSymptoms between(
      Signature alone, Signature there, boolean inCompany, double warmer) {
    double seconds = there.seconds() - alone.seconds();
    return new InteractionSymptoms(
        inCompany,
        (there.staticWatts() - alone.staticWatts()) * alone.seconds(),
        seconds * alone.staticWatts(),
        there.dynamicJoules() - alone.dynamicJoules(),
        seconds,
        warmer);
  }

  /** The name of the mechanism. */
  public String likely() {
    double joules = staticJoules + timeJoules + dynamicJoules;
    if (inCompany) {
      return ContentionMechanism.NAME;
    }
    if ((Math.abs(warmer) >= NOTABLY_WARMER && warmer * joules > 0)
        || Math.abs(staticJoules) > Math.abs(timeJoules) + Math.abs(dynamicJoules)) {
      return ThermalMechanism.NAME;
    }
    if (seconds > 0 && dynamicJoules < TRAFFIC_SHARE * timeJoules) {
      return seconds <= LONGEST_DROOP_SECONDS || warmer < 0
          ? PowerDeliveryMechanism.NAME
          : ThermalMechanism.NAME;
    }
    return CacheMechanism.NAME;
  }
}
