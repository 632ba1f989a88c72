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

/** A {@link TermCost} as the public {@link Totals}. */
public final class EvaluatedTotals implements Totals {
  private final TermCost cost;
  private final SortedMap<String, Double> energyError;
  private final SortedMap<String, Double> timeError;
  private final long devices;

  public EvaluatedTotals(TermCost cost, ErrorFactors factors) {
    this.cost = cost;
    energyError = factors.byName(cost.energyError());
    timeError = factors.byName(cost.timeError());
    long count = 0;
    for (HeldDevice held : cost.heldDevices()) {
      count += held.replicas();
      if (count < 0) {
        throw new BadInputException("there are too many devices to count; check the replicas");
      }
    }
    devices = count;
    if (!Double.isFinite(
        cost.energyJoules()
            + cost.seconds()
            + cost.power().peakWatts()
            + cost.noise().energyVariance()
            + cost.noise().timeVariance()
            + cost.energyError().variance())) {
      throw new BadInputException(
          "the totals are too large to represent; check the units and counts");
    }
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
  public SortedMap<String, Double> modelErrorJoules() {
    return energyError;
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
  public long devices() {
    return devices;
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
    Set<String> factors = new TreeSet<>(energyError.keySet());
    factors.addAll(timeError.keySet());
    List<Sensitivity> error = new ArrayList<>();
    for (String factor : factors) {
      double time = timeError.getOrDefault(factor, 0.0);
      error.add(
          new Sensitivity(factor, 0, time, energyError.getOrDefault(factor, 0.0) - watts * time));
    }
    return new Signature(
        watts,
        seconds(),
        dynamicJoules(),
        timeVariance,
        Math.max(0, energyVariance - watts * watts * timeVariance),
        error,
        cost.source());
  }

  @Override
  public String toString() {
    return energyJoules() + " J in " + seconds() + " s";
  }
}
