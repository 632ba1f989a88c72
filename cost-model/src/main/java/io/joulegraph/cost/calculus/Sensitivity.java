package io.joulegraph.cost.calculus;

import io.joulegraph.cost.calculus.internal.Require;

/**
 * How far a signature moves when one model-error factor is off by one standard deviation.
 *
 * @param factor names an independent standard normal; signatures that name the same one err
 *     together
 */
public record Sensitivity(String factor, double staticWatts, double seconds, double dynamicJoules) {
  public Sensitivity {
    Require.finite("a sensitivity of static power", staticWatts);
    Require.finite("a sensitivity of time", seconds);
    Require.finite("a sensitivity of dynamic energy", dynamicJoules);
  }
}
