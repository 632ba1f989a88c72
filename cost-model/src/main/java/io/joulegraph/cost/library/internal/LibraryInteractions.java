package io.joulegraph.cost.library.internal;

import io.joulegraph.cost.calculus.Sensitivity;
import io.joulegraph.cost.calculus.Signature;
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
import io.joulegraph.cost.pricing.internal.gpu.GpuCatalogue;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/** Turns a library's signatures and interactions into an {@link InteractionGraph}. */
public final class LibraryInteractions {
  /** An entry-context variable: 1 with the operands in the cache, 0 after a flush. */
  private static final String WARM = "cache_warm";

  private LibraryInteractions() {}

  /** The name of a type of work: its elements as the measurement CSV writes them. */
  public static String type(Workload work) {
    return work.launches().stream().map(ElementText::format).collect(Collectors.joining(" + "));
  }

  /** The part of the graph that was measured on that GPU at that point. */
  public static InteractionGraph graph(LibraryData library, Gpu gpu, OperatingPoint point) {
    LibraryData.Point wanted = LibraryData.Point.of(gpu, point);
    Predicate<Entry> here =
        entry -> GpuCatalogue.sameKernels(entry.gpu(), gpu.id()) && entry.point().matches(wanted);
    double celsius = new RunPricer(gpu).celsius(point.temperatureCelsius());
    List<InteractionGraph.Edge> edges = new ArrayList<>();
    for (Interaction each : library.interactions()) {
      Entry entry = library.entries().get(each.signature());
      if (here.test(entry)) {
        edges.add(each.toEdge(type(entry.work())));
      }
    }
    List<Characterisation> signatures = new ArrayList<>();
    for (Entry entry : library.entries().stream().filter(here).toList()) {
      characterisation(entry, celsius, MeasuredStaticPower.meterFactor(gpu), library.meterError())
          .ifPresent(signatures::add);
    }
    return new InteractionGraph(edges, signatures);
  }

  /** Empty unless the work was also measured alone, with its energy. */
  private static Optional<Characterisation> characterisation(
      Entry entry, double celsius, String meter, double meterError) {
    List<Observation> metered =
        entry.contexts().stream().filter(each -> each.joules().isPresent()).toList();
    List<Characterisation.Point> inContext =
        metered.stream()
            .map(
                each ->
                    new Characterisation.Point(situation(each), signature(each, meter, meterError)))
            .filter(point -> !point.situation().equals(Situation.ALONE))
            .toList();
    Comparator<Observation> plainest =
        Comparator.comparing((Observation each) -> each.context().cache() == RunContext.Cache.WARM)
            .thenComparing(each -> Math.abs(each.temperatureCelsius().orElse(celsius) - celsius));
    return metered.stream()
        .filter(each -> each.context().isolated())
        .min(plainest)
        .map(alone -> signature(alone, meter, meterError))
        .map(alone -> new Characterisation(type(entry.work()), alone, inContext));
  }

  private static Situation situation(Observation observation) {
    RunContext context = observation.context();
    Situation situation =
        new Situation(Context.NULL, ElementText.formatEach(context.after()), List.of());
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
    LibraryData.Sample joules = observation.joules().orElseThrow();
    return observation.signature(
        observation.seconds().variance().orElse(0),
        joules.variance().orElse(0),
        List.of(new Sensitivity(meter, 0, 0, meterError * joules.mean())));
  }
}
