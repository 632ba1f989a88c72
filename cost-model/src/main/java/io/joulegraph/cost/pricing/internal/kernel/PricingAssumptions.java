package io.joulegraph.cost.pricing.internal.kernel;

import io.joulegraph.cost.calculus.Source;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.element.internal.ElementKinds;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import io.joulegraph.cost.pricing.internal.gpu.ModelErrors;
import io.joulegraph.cost.pricing.internal.gpu.Spec;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.StringJoiner;

/** What a user should know about the analytical prices of one workload. */
public record PricingAssumptions(
    GpuModel gpu, WorkloadDemand demands, WorkloadDemand.Totals totals, List<String> sentences) {
  private static final double NOTABLE_GAP = 0.05;
  private static final double NOTABLE_SHARE = 0.01;
  private static final double NOTABLE_DISTANCE_MHZ = 100;

  // Borrowed idle power is scaled by a rule for data-centre boards, none of which idles this high.
  private static final double MOST_READY_SHARE = 0.6;

  public static List<String> of(
      WorkloadDemand demands, GpuSettings settings, WorkloadDemand.Totals totals) {
    var assumptions =
        new PricingAssumptions(demands.machine().gpu(), demands, totals, new ArrayList<>());
    assumptions.operatingPoint(settings);
    assumptions.precisions();
    assumptions.evidence();
    assumptions.benchmarksAndHost();
    return List.copyOf(assumptions.sentences);
  }

  private void operatingPoint(GpuSettings settings) {
    ClockedGpu clocked = totals.clocked();
    double limit = settings.powerLimitWatts();
    if (clocked.pauseFactor() > 1) {
      add("Even the lowest clock passes %.0f W, so the GPU is taken to pause.", limit);
    } else if (clocked.clockMhz() < settings.clockMhz()) {
      add(
          "The %.0f W power limit throttles the clock from %.0f to about %.0f MHz.",
          limit, settings.clockMhz(), clocked.clockMhz());
    }
    if (settings.burst()) {
      add("Priced as a short burst, which may draw more than the power limit.");
    }
    double lowestLimit = gpu.datasheet().get(Spec.MIN_POWER_LIMIT_W);
    if (limit < lowestLimit) {
      add("The driver may refuse a power limit below %.0f W.", lowestLimit);
    }
    double distance = gpu.errors().distanceMhz(clocked.clockMhz());
    if (distance > NOTABLE_DISTANCE_MHZ) {
      add(
          "Energy is extrapolated %.0f MHz from the nearest measured clock, with a wider interval.",
          distance);
    }
  }

  private void precisions() {
    Set<Precision> used = EnumSet.noneOf(Precision.class);
    for (Workload.Launches launches : demands.workload().launches()) {
      ElementKinds.precision(launches.element()).ifPresent(used::add);
    }
    for (Precision wanted : used) {
      Precision actual = gpu.datasheet().nearestSupported(wanted);
      if (actual != wanted) {
        add(
            "%s has no %s arithmetic, so it is priced at the %s rate.",
            gpu.id(), UserText.spelling(wanted), UserText.spelling(actual));
      }
    }
  }

  private void evidence() {
    StringJoiner guessed = new StringJoiner("; ");
    StringJoiner borrowed = new StringJoiner("; ");
    for (var each : demands.joulesByClass(totals.clocked()).entrySet()) {
      ModelErrors.Evidence evidence = gpu.errors().of(each.getKey()).evidence();
      if (evidence != ModelErrors.Evidence.ENERGY
          && each.getValue() > NOTABLE_SHARE * totals.dynamicJoules()) {
        (evidence == ModelErrors.Evidence.PRIOR ? guessed : borrowed)
            .add(each.getKey().description());
      }
    }
    if (gpu.source() == Source.DATASHEET) {
      add(
          "No kernel's energy was measured on %s: its parameters are borrowed from %s, with a wider interval.",
          gpu.id(), gpu.relatives().isEmpty() ? "priors" : String.join(" and ", gpu.relatives()));
    } else {
      if (borrowed.length() > 0) {
        add("Borrowed from related GPUs, with a wider interval: the energy of %s.", borrowed);
      }
      if (!gpu.readyWatts().measured()) {
        add("The static power of %s is inferred, not measured.", gpu.id());
      }
    }
    double ready = totals.clocked().staticWatts();
    if (!gpu.readyWatts().measured() && ready > MOST_READY_SHARE * gpu.powerLimitWatts()) {
      add(
          "A guessed static power of %.0f W takes most of the limit, so the result may be far outside its interval. Give 'ready_power_w' in the GPU file.",
          ready);
    }
    if (guessed.length() > 0) {
      add("Priced from physical priors alone, with a wide interval: %s.", guessed);
    }
  }

  private void benchmarksAndHost() {
    double physical = demands.sum(totals.clocked()::physicalJoules);
    double gap = (physical - totals.dynamicJoules()) / totals.joules();
    if (gap > NOTABLE_GAP) {
      add(
          "Priced as benchmarks of such kernels read it. Inside a model, on real data, expect up to %.0f%% more.",
          100 * gap);
    }
    if (demands.hostSeconds() > totals.kernelSeconds()) {
      add(
          "The host sets the pace, at about %.0f µs an operator; another CPU changes that.",
          1e6 * demands.hostSeconds() / demands.workload().hostOperators());
    }
  }

  private void add(String pattern, Object... values) {
    sentences.add(String.format(Locale.ROOT, pattern, values));
  }
}
