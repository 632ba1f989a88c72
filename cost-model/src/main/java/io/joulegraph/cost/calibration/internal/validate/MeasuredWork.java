package io.joulegraph.cost.calibration.internal.validate;

import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.library.internal.LibraryData.Entry;
import io.joulegraph.cost.library.internal.LibraryData.Observation;
import io.joulegraph.cost.library.internal.LibraryInteractions;
import io.joulegraph.cost.measurement.internal.RunContext;
import io.joulegraph.cost.pricing.internal.gpu.GpuCatalogue;
import java.util.Comparator;
import java.util.List;

/** Some work at one operating point in one context, with all its repeats. Compared by identity. */
final class MeasuredWork {
  private static final int LONGEST_SPELT_OUT = 8;
  private static final double SAME_CELSIUS = 10;

  /** Best first, to stand for the work alone. */
  static final Comparator<MeasuredWork> BEST_BASELINE =
      Comparator.comparing((MeasuredWork each) -> each.context().cache() == RunContext.Cache.WARM)
          .thenComparing(each -> each.observation.joules().isEmpty())
          .thenComparing(each -> !each.underTest)
          .thenComparing(each -> -each.observation.seconds().runs())
          .thenComparing(each -> each.observation.temperatureCelsius().orElse(0));

  final Entry entry;
  final Observation observation;

  /** False if it comes from the library, and so is not itself under test. */
  final boolean underTest;

  /** Whether an interaction is known to lie within it. */
  boolean interacts;

  /** Whether it was tested and agreed. */
  boolean agrees;

  MeasuredWork(Entry entry, Observation observation, boolean underTest) {
    this.entry = entry;
    this.observation = observation;
    this.underTest = underTest;
  }

  List<Workload.Launches> launches() {
    return entry.work().launches();
  }

  RunContext context() {
    return observation.context();
  }

  boolean atPointOf(Entry other) {
    return GpuCatalogue.sameKernels(entry.gpu(), other.gpu())
        && entry.point().matches(other.point());
  }

  boolean sameWork(Entry other) {
    return atPointOf(other)
        && entry.implementation().equals(other.implementation())
        && entry.work().equals(other.work());
  }

  static boolean sameContext(Observation one, Observation other) {
    double apart =
        one.temperatureCelsius().orElse(Double.NaN) - other.temperatureCelsius().orElse(Double.NaN);
    return one.context().equals(other.context()) && !(Math.abs(apart) > SAME_CELSIUS);
  }

  String name() {
    return name(entry.work(), entry.label());
  }

  static String name(Workload work, String label) {
    return work.launches().size() <= LONGEST_SPELT_OUT ? LibraryInteractions.type(work) : label;
  }

  /** Where it has no energy reading, its dynamic energy is left at 0. */
  Signature signature(RunNoise time, RunNoise energy) {
    double energyVariance = observation.joules().map(energy::variance).orElse(0.0);
    return observation.signature(time.variance(observation.seconds()), energyVariance, List.of());
  }
}
