package io.joulegraph.cost.schedule;

import io.joulegraph.cost.calculus.internal.Require;

/**
 * How the run-to-run noise of two tasks moves together.
 *
 * @param time the covariance of their durations, in s²
 * @param dynamic the covariance of their dynamic energies, in J²
 */
public record Covariance(String first, String second, double time, double dynamic) {
  public Covariance {
    Require.finite("a covariance of time", time);
    Require.finite("a covariance of dynamic energy", dynamic);
  }
}
