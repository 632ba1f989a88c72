package io.joulegraph.cost.calculus.internal;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Sensitivity;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Totals;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeSet;

/** A {@link TermCost} as the public {@link Totals}, with its model errors by name. */
public record EvaluatedTotals(
    TermCost cost,
    SortedMap<String, Double> modelErrorJoules,
    SortedMap<String, Double> timeError,
    long devices)
    implements Totals {
  public static EvaluatedTotals of(TermCost cost, ErrorFactors factors) {
    long count = 0;
    for (HeldDevice held : cost.heldDevices()) {
      count += held.replicas();
      if (count < 0) {
        throw new BadInputException("there are too many devices to count; check the replicas");
      }
    }

    double means = cost.energyJoules() + cost.seconds() + cost.power().peakWatts();
    double noise = cost.noise().energyVariance() + cost.noise().timeVariance();
    if (!Double.isFinite(means + noise + cost.energyError().variance())) {
      throw new BadInputException(
          "the totals are too large to represent; check the units and counts");
    }
    return new EvaluatedTotals(
        cost, factors.byName(cost.energyError()), factors.byName(cost.timeError()), count);
  }

  @Override
  public double staticJoules() {
    return cost.staticJoules();
  }

  @Override
  public double dynamicJoules() {
    return cost.dynamicJoules();
  }

  @Override
  public double seconds() {
    return cost.seconds();
  }

  @Override
  public double expectedEnergyJoules() {
    return energyJoules() + cost.noise().extraJoules();
  }

  @Override
  public double expectedSeconds() {
    return seconds() + cost.noise().extraSeconds();
  }

  @Override
  public double noiseSdJoules() {
    return Math.sqrt(cost.noise().energyVariance());
  }

  @Override
  public double noiseSdSeconds() {
    return Math.sqrt(cost.noise().timeVariance());
  }

  @Override
  public double modelSdJoules() {
    return Math.sqrt(cost.energyError().variance());
  }

  @Override
  public double modelSdSeconds() {
    return Math.sqrt(cost.timeError().variance());
  }

  @Override
  public double biasBoundJoules(Confidence confidence) {
    BiasTolerance tolerance = cost.tolerance();
    return bound(tolerance.all() - tolerance.atStart() + tolerance.coRunning(), confidence);
  }

  @Override
  public double biasBoundFromAnyContextJoules(Confidence confidence) {
    return bound(cost.tolerance().all() + cost.tolerance().coRunning(), confidence);
  }

  /** Insensitivity is defined with the Gaussian multiplier, whichever an interval uses. */
  private static double bound(double deviations, Confidence confidence) {
    return Confidence.gaussian(confidence.level()).multiplier() * Math.max(0, deviations);
  }

  @Override
  public double peakPowerWatts() {
    return cost.power().peakWatts();
  }

  @Override
  public Map<String, Double> peakPowerWattsByDevice() {
    Map<String, Double> peaks = new LinkedHashMap<>();
    List<String> names = HeldDevice.names(cost.heldDevices());
    for (int i = 0; i < names.size(); i++) {
      peaks.put(names.get(i), cost.heldDevices().get(i).peakWatts());
    }
    return Collections.unmodifiableMap(peaks);
  }

  @Override
  public Signature signature() {
    double watts = seconds() > 0 ? staticJoules() / seconds() : cost.idleWatts();
    double energyVariance = cost.noise().energyVariance();
    double timeVariance = cost.noise().timeVariance();
    // When static powers differ, their average can overstate what jitter costs.
    if (watts * watts * timeVariance > energyVariance) {
      timeVariance = energyVariance / (watts * watts);
    }
    Set<String> factors = new TreeSet<>(modelErrorJoules.keySet());
    factors.addAll(timeError.keySet());
    List<Sensitivity> error = new ArrayList<>();
    for (String factor : factors) {
      double time = timeError.getOrDefault(factor, 0.0);
      double joules = modelErrorJoules.getOrDefault(factor, 0.0);
      error.add(new Sensitivity(factor, 0, time, joules - watts * time));
    }
    double dynamicVariance = Math.max(0, energyVariance - watts * watts * timeVariance);
    return new Signature(
        watts, seconds(), dynamicJoules(), timeVariance, dynamicVariance, error, cost.source());
  }

  @Override
  public String toString() {
    return energyJoules() + " J in " + seconds() + " s";
  }
}
