package io.joulegraph.cost.library.internal;

import io.joulegraph.cost.calculus.Sensitivity;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Source;
import io.joulegraph.cost.context.Characterisation;
import io.joulegraph.cost.context.Context;
import io.joulegraph.cost.context.InteractionGraph;
import io.joulegraph.cost.context.Situation;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.element.internal.ElementText;
import io.joulegraph.cost.library.internal.LibraryData.Entry;
import io.joulegraph.cost.library.internal.LibraryData.Interaction;
import io.joulegraph.cost.library.internal.LibraryData.Observation;
import io.joulegraph.cost.measurement.internal.RunContext;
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
public final class LibraryInteractions {
  /** An entry-context variable: 1 with the operands in the cache, 0 after a flush. */
  private static final String WARM = "cache_warm";

  private LibraryInteractions() {}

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
  public static InteractionGraph graph(LibraryData library, Gpu gpu, OperatingPoint point) {
    LibraryData.Point wanted =
        new LibraryData.Point(
            point.clockMhz().orElse(gpu.boostClockMhz()),
            point.powerLimitWatts().orElse(gpu.powerLimitWatts()),
            !point.burst(),
            OptionalInt.empty());
    Predicate<Entry> here = entry -> entry.gpu().equals(gpu.id()) && entry.point().isLike(wanted);
    double celsius = new RunPricer(gpu).celsius(point.temperatureCelsius());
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
        .filter(each -> each.context().isolated())
        .min(
            Comparator.comparing(
                    (Observation each) -> each.context().cache() == RunContext.Cache.WARM)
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
    RunContext context = observation.context();
    Situation situation =
        new Situation(
            Context.NULL, context.after().stream().map(ElementText::format).toList(), List.of());
    for (Element other : context.beside()) {
      situation = situation.beside(ElementText.format(other), context.overlap());
    }
    Context entry = Context.NULL;
    if (context.isolated() && observation.temperatureCelsius().isPresent()) {
      entry = entry.with(Context.TEMPERATURE_C, observation.temperatureCelsius().getAsDouble());
    }
    if (context.isolated() && context.cache() != RunContext.Cache.UNSTATED) {
      entry = entry.with(WARM, context.cache() == RunContext.Cache.WARM ? 1 : 0);
    }
    return situation.at(entry);
  }

  private static Signature signature(Observation observation, String meter, double meterError) {
    double watts = observation.staticWatts();
    double seconds = observation.seconds().mean();
    LibraryData.Sample joules = observation.joules().orElseThrow();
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
