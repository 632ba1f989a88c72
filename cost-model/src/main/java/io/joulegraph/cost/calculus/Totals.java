package io.joulegraph.cost.calculus;

import io.joulegraph.cost.calculus.internal.Require;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * What a term or a schedule costs on all its devices, and how well that is known. Noise, model
 * error and reduction bias are kept apart. Only this library implements the interface.
 */
public interface Totals {
  /** The energy when every element takes its mean time. */
  default double energyJoules() {
    return staticJoules() + dynamicJoules();
  }

  double staticJoules();

  double dynamicJoules();

  /** The makespan when every element takes its mean time. */
  double seconds();

  /** The mean energy over many runs, which adds what jitter costs through the maxima. */
  double expectedEnergyJoules();

  double expectedSeconds();

  /** The run-to-run standard deviation of the energy. */
  double noiseSdJoules();

  double noiseSdSeconds();

  /** The standard deviation of the error that is the same on every run. */
  double modelSdJoules();

  double modelSdSeconds();

  /** How far each model-error factor moves the energy when it is off by one standard deviation. */
  SortedMap<String, Double> modelErrorJoules();

  /**
   * The Reduction Theorem's bound on the cost of ignoring context, starting at the null context.
   */
  double biasBoundJoules(Confidence confidence);

  /** The same bound when the first elements may inherit any context. */
  double biasBoundFromAnyContextJoules(Confidence confidence);

  /** The highest draw of all devices together, taking each element's power as level. */
  double peakPowerWatts();

  /**
   * The highest draw of one replica of each device. Unnamed devices are {@code device0} and so on.
   */
  Map<String, Double> peakPowerWattsByDevice();

  /** The number of devices held, counting every replica. */
  long devices();

  /**
   * The whole as one element, with the same energy, time, energy noise and model error. Its static
   * power is the average over time, summed over devices, and its source is the weakest of its
   * parts.
   */
  Signature signature();

  /** Where the energy of one run lies. */
  default Interval intervalJoules(Confidence confidence) {
    return intervalJoules(confidence, 1);
  }

  /** Where the mean energy of several runs lies. Averaging shrinks noise, but not model error. */
  default Interval intervalJoules(Confidence confidence, long runs) {
    Require.atLeast("the number of runs", runs, 1);
    double noise = noiseSdJoules() / Math.sqrt((double) runs);
    return around(expectedEnergyJoules(), noise, modelSdJoules(), confidence);
  }

  /** Where the time of one run lies. */
  default Interval intervalSeconds(Confidence confidence) {
    return around(expectedSeconds(), noiseSdSeconds(), modelSdSeconds(), confidence);
  }

  /** The energy that this saves against a baseline. Model error that they share cancels. */
  default Saving savingOver(Totals baseline) {
    Map<String, Double> shifts = new TreeMap<>(baseline.modelErrorJoules());
    modelErrorJoules().forEach((factor, joules) -> shifts.merge(factor, -joules, Double::sum));
    return new Saving(
        baseline.energyJoules() - energyJoules(),
        baseline.expectedEnergyJoules() - expectedEnergyJoules(),
        Math.hypot(baseline.noiseSdJoules(), noiseSdJoules()),
        Math.sqrt(shifts.values().stream().mapToDouble(shift -> shift * shift).sum()));
  }

  /**
   * The paper's comparison, which decides only when the two intervals are apart. It is more
   * cautious than {@link Saving#verdict}, because shared error widens both intervals.
   */
  default Verdict compareBySeparation(Totals baseline, Confidence confidence) {
    Interval own = intervalJoules(confidence);
    Interval other = baseline.intervalJoules(confidence);
    if (own.high() < other.low()) {
      return Verdict.BETTER;
    }
    return own.low() > other.high() ? Verdict.WORSE : Verdict.UNDECIDED;
  }

  private static Interval around(double mean, double noise, double model, Confidence confidence) {
    double half = confidence.multiplier() * Math.hypot(noise, model);
    return new Interval(Math.max(0, mean - half), mean + half);
  }
}
