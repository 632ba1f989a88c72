package io.joulegraph.cost.calculus;

import io.joulegraph.cost.calculus.internal.Require;
import java.util.List;

/**
 * A device, or several that run the same work in lockstep.
 *
 * @param idleWatts what one replica draws while it is held and runs nothing
 * @param modelError the error of that draw; only each sensitivity's static power counts
 */
public record Device(String name, double idleWatts, long replicas, List<Sensitivity> modelError) {
  public Device {
    Require.nonNegative("idle power", idleWatts);
    Require.atLeast("the number of replicas", replicas, 1);
    modelError = List.copyOf(modelError);
  }

  public static Device of(String name, double idleWatts) {
    return new Device(name, idleWatts, 1, List.of());
  }

  public Device withReplicas(long count) {
    return new Device(name, idleWatts, count, modelError);
  }
}
