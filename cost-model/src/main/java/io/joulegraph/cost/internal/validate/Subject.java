package io.joulegraph.cost.internal.validate;

import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Source;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.internal.library.Interactions;
import io.joulegraph.cost.internal.library.Library.Entry;
import io.joulegraph.cost.internal.library.Library.Observation;
import io.joulegraph.cost.internal.measurement.Surroundings;
import java.util.Comparator;
import java.util.List;

/** Some work at one operating point in one context, with all its repeats. Compared by identity. */
final class Subject {
  private static final int LONGEST_SPELT_OUT = 8;
  private static final double SAME_CELSIUS = 10;

  /** Best first, to stand for the work alone. */
  static final Comparator<Subject> PLAINEST =
      Comparator.comparing((Subject each) -> each.around().cache() == Surroundings.Cache.WARM)
          .thenComparing(each -> each.observation.joules().isEmpty())
          .thenComparing(each -> !each.fresh)
          .thenComparing(each -> -each.observation.seconds().runs())
          .thenComparing(each -> each.observation.temperatureCelsius().orElse(0));

  final Entry entry;
  final Observation observation;

  /** False if it comes from the library, and so is not itself under test. */
  final boolean fresh;

  /** Whether an interaction is known to lie within it. */
  boolean interacts;

  /** Whether it was tested and agreed. */
  boolean agrees;

  Subject(Entry entry, Observation observation, boolean fresh) {
    this.entry = entry;
    this.observation = observation;
    this.fresh = fresh;
  }

  List<Workload.Launches> launches() {
    return entry.work().launches();
  }

  Surroundings around() {
    return observation.surroundings();
  }

  boolean atPointOf(Subject other) {
    return entry.gpu().equals(other.entry.gpu()) && entry.point().isLike(other.entry.point());
  }

  boolean sameWork(Subject other) {
    return atPointOf(other)
        && entry.implementation().equals(other.entry.implementation())
        && entry.work().equals(other.entry.work());
  }

  static boolean sameContext(Observation one, Observation other) {
    double apart =
        one.temperatureCelsius().orElse(Double.NaN) - other.temperatureCelsius().orElse(Double.NaN);
    return one.surroundings().equals(other.surroundings()) && !(Math.abs(apart) > SAME_CELSIUS);
  }

  String name() {
    return name(entry.work(), entry.label());
  }

  static String name(Workload work, String label) {
    return work.launches().size() <= LONGEST_SPELT_OUT ? Interactions.type(work) : label;
  }

  /** Where it has no energy reading, its dynamic energy is left at 0. */
  Signature signature(Noise time, Noise energy) {
    double watts = observation.staticWatts();
    double seconds = observation.seconds().mean();
    double timeVariance = time.variance(observation.seconds());
    return new Signature(
        watts,
        seconds,
        observation.joules().map(each -> Math.max(0, each.mean() - watts * seconds)).orElse(0.0),
        timeVariance,
        observation
            .joules()
            .map(each -> Math.max(0, energy.variance(each) - watts * watts * timeVariance))
            .orElse(0.0),
        List.of(),
        Source.MEASURED);
  }
}
