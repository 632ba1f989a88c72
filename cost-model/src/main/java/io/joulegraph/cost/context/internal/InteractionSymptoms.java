package io.joulegraph.cost.context.internal;

import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.context.internal.mechanism.CacheMechanism;
import io.joulegraph.cost.context.internal.mechanism.ContentionMechanism;
import io.joulegraph.cost.context.internal.mechanism.PowerDeliveryMechanism;
import io.joulegraph.cost.context.internal.mechanism.ThermalMechanism;

/** Guesses the mechanism from how a signature changed in some context. */
public final class InteractionSymptoms {
  private static final double NOTABLY_WARMER = 5;

  /** A droop costs tens of microseconds at most. */
  private static final double LONGEST_DROOP_SECONDS = 100e-6;

  /** Memory traffic moves dynamic energy; a stall or a lower clock hardly adds any. */
  private static final double TRAFFIC_SHARE = 0.3;

  private InteractionSymptoms() {}

  /**
   * The name of the mechanism.
   *
   * @param warmer by how many degrees, where that is known
   */
  public static String likely(Signature alone, Signature there, boolean inCompany, double warmer) {
    double seconds = there.seconds() - alone.seconds();
    double staticJoules = (there.staticWatts() - alone.staticWatts()) * alone.seconds();
    double timeJoules = seconds * alone.staticWatts();
    double dynamicJoules = there.dynamicJoules() - alone.dynamicJoules();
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
