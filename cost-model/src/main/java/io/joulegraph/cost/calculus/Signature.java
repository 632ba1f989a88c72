package io.joulegraph.cost.calculus;

import java.util.List;

/**
 * The cost of one element in isolation: E = s·T + d.
 *
 * @param timeVariance run-to-run variance of the duration, in s²
 * @param dynamicVariance run-to-run variance of the dynamic energy, in J²
 * @param modelError how wrong the signature may be, the same way on every run
 */
public record Signature(
    double staticWatts,
    double seconds,
    double dynamicJoules,
    double timeVariance,
    double dynamicVariance,
    List<Sensitivity> modelError,
    Source source) {
  public Signature {
    modelError = List.copyOf(modelError);
  }

  public double energyJoules() {
    return staticWatts * seconds + dynamicJoules;
  }
}
