package io.joulegraph.cost.calculus;

import io.joulegraph.cost.calculus.internal.Require;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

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
    Require.nonNegative("static power", staticWatts);
    Require.nonNegative("time", seconds);
    Require.nonNegative("dynamic energy", dynamicJoules);
    Require.nonNegative("the variance of time", timeVariance);
    Require.nonNegative("the variance of dynamic energy", dynamicVariance);
    modelError = List.copyOf(modelError);
  }

  /** A measured element without noise or model error. */
  public static Signature of(double staticWatts, double seconds, double dynamicJoules) {
    return new Signature(staticWatts, seconds, dynamicJoules, 0, 0, List.of(), Source.MEASURED);
  }

  /** This signature with the given run-to-run standard deviations. */
  public Signature withNoise(double timeSdSeconds, double dynamicSdJoules) {
    Require.nonNegative("the standard deviation of time", timeSdSeconds);
    Require.nonNegative("the standard deviation of dynamic energy", dynamicSdJoules);
    double time = timeSdSeconds * timeSdSeconds;
    double dynamic = dynamicSdJoules * dynamicSdJoules;
    return new Signature(staticWatts, seconds, dynamicJoules, time, dynamic, modelError, source);
  }

  public Signature withModelError(List<Sensitivity> error) {
    return new Signature(
        staticWatts, seconds, dynamicJoules, timeVariance, dynamicVariance, error, source);
  }

  public double energyJoules() {
    return staticWatts * seconds + dynamicJoules;
  }

  /** Run-to-run variance of the energy, in J². */
  public double noiseVariance() {
    return staticWatts * staticWatts * timeVariance + dynamicVariance;
  }

  /** Variance of the energy that is due to model error, in J². */
  public double modelVariance() {
    Map<String, Double> shifts = new LinkedHashMap<>();
    for (Sensitivity error : modelError) {
      shifts.merge(error.factor(), energyShiftJoules(error), Double::sum);
    }
    double variance = 0;
    for (double shift : shifts.values()) {
      variance += shift * shift;
    }
    return variance;
  }

  /** How far a sensitivity moves the energy, to first order. */
  public double energyShiftJoules(Sensitivity error) {
    return error.staticWatts() * seconds + staticWatts * error.seconds() + error.dynamicJoules();
  }
}
