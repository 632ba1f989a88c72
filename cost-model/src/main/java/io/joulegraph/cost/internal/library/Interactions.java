package io.joulegraph.cost.internal.library;

import io.joulegraph.cost.calculus.Sensitivity;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Source;
import io.joulegraph.cost.context.Characterisation;
import io.joulegraph.cost.context.Context;
import io.joulegraph.cost.context.InteractionGraph;
import io.joulegraph.cost.context.Situation;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.internal.library.Library.Entry;
import io.joulegraph.cost.internal.library.Library.Interaction;
import io.joulegraph.cost.internal.library.Library.Observation;
import io.joulegraph.cost.internal.measurement.ElementText;
import io.joulegraph.cost.internal.measurement.Surroundings;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.OperatingPoint;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/** Reads a library's entries as characterised signatures, and its edges as their index. */
public final class Interactions {
  /** An entry-context variable: 1 with the operands in the cache, 0 after a flush. */
  private static final String WARM = "cache_warm";

  private Interactions() {}

  /** The name of a type: its elements as the measurement CSV writes them. */
  public static String type(Workload work) {
    return work.launches().stream()
        .map(
            each ->
                (each.count() == 1 ? "" : each.count() + " * ")
                    + ElementText.format(each.element()))
        .collect(Collectors.joining(" + "));
  }

  /** The part of the graph that was measured on that GPU at that point. */
  public static InteractionGraph graph(Library library, Gpu gpu, OperatingPoint point) {
    Library.Point wanted =
        new Library.Point(
            point.clockMhz().orElse(gpu.boostClockMhz()),
            point.powerLimitWatts().orElse(gpu.powerLimitWatts()),
            !point.burst(),
            OptionalInt.empty());
    Predicate<Entry> here = entry -> entry.gpu().equals(gpu.id()) && entry.point().isLike(wanted);
    double celsius = new Bench(gpu).celsius(point.temperatureCelsius());
    List<InteractionGraph.Edge> edges = new ArrayList<>();
    for (Interaction each : library.interactions()) {
      Entry entry = library.entries().get(each.signature());
      if (here.test(entry)) {
        edges.add(
            new InteractionGraph.Edge(
                each.directed(),
                each.from(),
                each.to(),
                each.mechanisms(),
                each.ranges(),
                type(entry.work()),
                each.deviationJoules()));
      }
    }
    return new InteractionGraph(
        edges,
        library.entries().stream()
            .filter(here)
            .flatMap(entry -> characterisation(entry, celsius, library.meterError()).stream())
            .toList());
  }

  /** Empty unless the work was also measured alone, with its energy. */
  private static Optional<Characterisation> characterisation(
      Entry entry, double celsius, double meterError) {
    List<Observation> metered =
        entry.contexts().stream().filter(each -> each.joules().isPresent()).toList();
    String meter = entry.gpu() + "/meter";
    return metered.stream()
        .filter(each -> each.surroundings().isolated())
        .min(
            Comparator.comparing(
                    (Observation each) -> each.surroundings().cache() == Surroundings.Cache.WARM)
                .thenComparing(
                    each -> Math.abs(each.temperatureCelsius().orElse(celsius) - celsius)))
        .map(
            alone ->
                new Characterisation(
                    type(entry.work()),
                    signature(alone, meter, meterError),
                    metered.stream()
                        .filter(each -> !situation(each).equals(Situation.ALONE))
                        .map(
                            each ->
                                new Characterisation.Point(
                                    situation(each), signature(each, meter, meterError)))
                        .toList()));
  }

  private static Situation situation(Observation observation) {
    Surroundings around = observation.surroundings();
    Situation situation =
        new Situation(
            Context.NULL, around.after().stream().map(ElementText::format).toList(), List.of());
    for (Element other : around.beside()) {
      situation = situation.beside(ElementText.format(other), around.overlap());
    }
    Context entry = Context.NULL;
    if (around.isolated() && observation.temperatureCelsius().isPresent()) {
      entry = entry.with(Context.TEMPERATURE_C, observation.temperatureCelsius().getAsDouble());
    }
    if (around.isolated() && around.cache() != Surroundings.Cache.UNSTATED) {
      entry = entry.with(WARM, around.cache() == Surroundings.Cache.WARM ? 1 : 0);
    }
    return situation.at(entry);
  }

  private static Signature signature(Observation observation, String meter, double meterError) {
    double watts = observation.staticWatts();
    double seconds = observation.seconds().mean();
    Library.Sample joules = observation.joules().orElseThrow();
    double timeVariance = observation.seconds().variance().orElse(0);
    return new Signature(
        watts,
        seconds,
        Math.max(0, joules.mean() - watts * seconds),
        timeVariance,
        Math.max(0, joules.variance().orElse(0) - watts * watts * timeVariance),
        List.of(new Sensitivity(meter, 0, 0, meterError * joules.mean())),
        Source.MEASURED);
  }
}
