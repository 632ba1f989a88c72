package io.joulegraph.cost.pricing.internal.kernel;

import io.joulegraph.cost.calculus.Source;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.element.internal.ElementKinds;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import io.joulegraph.cost.pricing.internal.gpu.KernelClass;
import io.joulegraph.cost.pricing.internal.gpu.ModelErrors;
import io.joulegraph.cost.pricing.internal.gpu.Spec;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;

/** What a user should know of the prices of one workload. */
public record PricingAssumptions(
    Workload workload, GpuSettings settings, WorkloadDemand demands, WorkloadDemand.Totals totals) {
  private static final double NOTABLE_GAP = 0.05;
  private static final double NOTABLE_SHARE = 0.01;
  // Ready power is borrowed by a law that holds for data-centre boards, and none of those nears
  // this.
  private static final double MOST_READY_SHARE = 0.6;
  private static final double NOTABLE_DISTANCE_MHZ = 100;

  public List<String> sentences() {
    List<String> sentences = new ArrayList<>();
    operatingPoint(sentences);
    precisions(sentences);
    evidence(sentences);
    benchmarks(sentences);
    if (demands.hostSeconds() > totals.kernelSeconds()) {
      sentences.add(
          format(
              "The host sets the pace, at about %.0f µs an operator; another CPU changes that.",
              1e6 * demands.hostSeconds() / workload.hostOperators()));
    }
    return List.copyOf(sentences);
  }

  private void operatingPoint(List<String> sentences) {
    ClockedGpu clocked = totals.clocked();
    double limit = settings.powerLimitWatts();
    if (clocked.pauseFactor() > 1) {
      sentences.add(
          format("Even the lowest clock passes %.0f W, so the GPU is taken to pause.", limit));
    } else if (clocked.clockMhz() < settings.clockMhz()) {
      sentences.add(
          format(
              "The %.0f W power limit throttles the clock from %.0f to about %.0f MHz.",
              limit, settings.clockMhz(), clocked.clockMhz()));
    }
    if (settings.burst()) {
      sentences.add("Priced as a short burst, which may draw more than the power limit.");
    }
    double lowestLimit = gpu().datasheet().get(Spec.MIN_POWER_LIMIT_W);
    if (limit < lowestLimit) {
      sentences.add(format("The driver may refuse a power limit below %.0f W.", lowestLimit));
    }
    double distance = gpu().errors().distanceMhz(clocked.clockMhz());
    if (distance > NOTABLE_DISTANCE_MHZ) {
      sentences.add(
          format(
              "Energy is extrapolated %.0f MHz from the nearest measured clock, with a wider"
                  + " interval.",
              distance));
    }
  }

  private void precisions(List<String> sentences) {
    Set<Precision> used = EnumSet.noneOf(Precision.class);
    for (Workload.Launches launches : workload.launches()) {
      ElementKinds.precision(launches.element()).ifPresent(used::add);
    }
    for (Precision wanted : used) {
      Precision actual = gpu().datasheet().nearestSupported(wanted);
      if (actual != wanted) {
        sentences.add(
            format(
                "%s has no %s arithmetic, so it is priced at the %s rate.",
                gpu().id(), UserText.spelling(wanted), UserText.spelling(actual)));
      }
    }
  }

  private void evidence(List<String> sentences) {
    Map<KernelClass, Double> joules = new EnumMap<>(KernelClass.class);
    for (int index = 0; index < workload.launches().size(); index++) {
      KernelDemand demand = demands.demand(index);
      double count = workload.launches().get(index).count();
      joules.merge(
          demand.kernelClass(), count * totals.clocked().dynamicJoules(demand), Double::sum);
    }
    List<String> guessed = new ArrayList<>();
    List<String> borrowed = new ArrayList<>();
    joules.forEach(
        (kernelClass, energy) -> {
          ModelErrors.Evidence evidence = gpu().errors().of(kernelClass).evidence();
          if (evidence != ModelErrors.Evidence.ENERGY
              && energy > NOTABLE_SHARE * totals.dynamicJoules()) {
            (evidence == ModelErrors.Evidence.PRIOR ? guessed : borrowed)
                .add(kernelClass.description());
          }
        });
    String relatives = String.join(" and ", gpu().identity().relatives());
    if (gpu().source() == Source.DATASHEET) {
      sentences.add(
          format(
              "No kernel's energy was measured on %s: its parameters are borrowed from %s, with a wider"
                  + " interval.",
              gpu().id(), relatives.isEmpty() ? "priors" : relatives));
    } else {
      if (!borrowed.isEmpty()) {
        sentences.add(
            format(
                "Borrowed from related GPUs, with a wider interval: the energy of %s.",
                String.join("; ", borrowed)));
      }
      if (!gpu().readyWatts().measured()) {
        sentences.add(format("The static power of %s is inferred, not measured.", gpu().id()));
      }
    }
    double ready = totals.clocked().staticWatts();
    if (!gpu().readyWatts().measured()
        && ready > MOST_READY_SHARE * gpu().datasheet().get(Spec.POWER_LIMIT_W)) {
      sentences.add(
          format(
              "A guessed static power of %.0f W takes most of the limit, so the result may be far outside its interval. Give 'ready_power_w' in the GPU file.",
              ready));
    }
    if (!guessed.isEmpty()) {
      sentences.add(
          format(
              "Priced from physical priors alone, with a wide interval: %s.",
              String.join("; ", guessed)));
    }
  }

  private void benchmarks(List<String> sentences) {
    double physical = 0;
    for (int index = 0; index < workload.launches().size(); index++) {
      physical +=
          workload.launches().get(index).count()
              * totals.clocked().physicalJoules(demands.demand(index));
    }
    double lower = (physical - totals.dynamicJoules()) / totals.joules();
    if (lower > NOTABLE_GAP) {
      sentences.add(
          format(
              "Priced as benchmarks of such kernels read it. Inside a model, on real data, expect up to %.0f%% more.",
              100 * lower));
    }
  }

  private GpuModel gpu() {
    return demands.machine().gpu();
  }

  private static String format(String pattern, Object... values) {
    return String.format(Locale.ROOT, pattern, values);
  }
}
