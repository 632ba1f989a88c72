package io.joulegraph.cost.internal.library.pricing;

import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Sensitivity;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.element.Link;
import io.joulegraph.cost.element.PointToPoint;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.internal.Internals;
import io.joulegraph.cost.internal.library.Bench;
import io.joulegraph.cost.internal.library.Interactions;
import io.joulegraph.cost.internal.library.Library;
import io.joulegraph.cost.internal.library.Library.Entry;
import io.joulegraph.cost.internal.library.Library.Observation;
import io.joulegraph.cost.internal.library.StaticPower;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.Prices;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** The part of a library that can price work on one GPU, indexed. Safe across threads. */
public final class Shelf {
  static final Likeness COMPOSITE = new Likeness("composite", List.of());

  private final Gpu original;
  private final Bench bench;
  private final double meterError;
  private final StaticPower staticPower;
  private final Map<String, List<Evidence>> families = new HashMap<>();
  private final Map<Workload, List<Evidence>> byWork = new LinkedHashMap<>();
  private final List<Workload> composites = new ArrayList<>();
  private final Map<Integer, Signature> expected = new ConcurrentHashMap<>();
  private final List<String> gpus;
  private final List<Evidence> afterOthers = new ArrayList<>();
  private final Set<Workload> interacting = new HashSet<>();
  private int inCompany;

  public Shelf(Library library, Gpu gpu) {
    meterError = library.meterError();
    gpus = library.gpus();
    original = gpu;
    staticPower = new StaticPower(gpu, library.readyPower(), library.meterError());
    bench = new Bench(staticPower.gpu());
    int number = 0;
    for (Entry entry : library.entries()) {
      if (entry.gpu().equals(gpu.id())) {
        for (Observation observation : entry.contexts()) {
          add(number++, entry, observation);
        }
      }
    }
    for (Library.Interaction edge : library.interactions()) {
      Entry entry = library.entries().get(edge.signature());
      if (edge.directed() && !edge.to().equals(Interactions.type(entry.work()))) {
        interacting.add(entry.work());
      }
    }
    afterOthers.sort(
        Comparator.comparingInt(each -> each.observation().surroundings().after().size()));
    composites.sort(Comparator.comparingInt(work -> -work.launches().size()));
  }

  private void add(int number, Entry entry, Observation observation) {
    int units = Internals.model(gpu()).datasheet().multiprocessors();
    if (!observation.surroundings().beside().isEmpty()
        || entry.point().multiprocessors().orElse(units) != units) {
      inCompany++;
      return;
    }
    Likeness likeness =
        entry.isKernel() ? Likeness.of(entry.work().launches().get(0).element()) : COMPOSITE;
    Evidence evidence =
        new Evidence(
            number,
            entry,
            observation,
            new Spot(entry.point(), bench.celsius(observation.temperatureCelsius())),
            likeness);
    if (!observation.surroundings().isolated()) {
      afterOthers.add(evidence);
      return;
    }
    if (entry.isKernel()) {
      families.computeIfAbsent(likeness.family(), unused -> new ArrayList<>()).add(evidence);
    } else if (!byWork.containsKey(entry.work())) {
      composites.add(entry.work());
    }
    byWork.computeIfAbsent(entry.work(), unused -> new ArrayList<>()).add(evidence);
  }

  /** The GPU that this shelf was made for. */
  public Gpu original() {
    return original;
  }

  /** That GPU with the library's static power. */
  public Gpu gpu() {
    return bench.gpu();
  }

  List<String> gpus() {
    return gpus;
  }

  double meterError() {
    return meterError;
  }

  StaticPower staticPower() {
    return staticPower;
  }

  /** Observations of this very work, at any operating point. */
  List<Evidence> of(Workload work) {
    return byWork.getOrDefault(work, List.of());
  }

  List<Evidence> family(Likeness likeness) {
    return families.getOrDefault(likeness.family(), List.of());
  }

  /** The observations that were made straight after other work, shortest prefix first. */
  List<Evidence> afterOthers() {
    return afterOthers;
  }

  /** Whether the composite is the outcome of an edge of the interaction graph. */
  boolean interacts(Workload composite) {
    return interacting.contains(composite);
  }

  /** The distinct composites, longest first. */
  List<Workload> composites() {
    return composites;
  }

  /** How many observations were made in company or on a part of the GPU. */
  int inCompany() {
    return inCompany;
  }

  /** What the model says of the measured work, alone and at the point where it was measured. */
  Signature expected(Evidence evidence) {
    return expected.computeIfAbsent(
        evidence.number(), unused -> alone(evidence.entry().work(), evidence.spot()));
  }

  Signature alone(Workload work, Spot spot) {
    Prices prices = bench.prices(work, spot.point(), OptionalDouble.of(spot.celsius()));
    Device device = device(prices);
    List<Signature> parts =
        work.launches().stream()
            .map(launches -> Parts.on(device, prices.signature(launches.element())))
            .toList();
    return Parts.sum(device, work.launches(), parts, Parts.on(device, prices.hostWait()));
  }

  /** The one static power that everything priced with these prices shares, and its error. */
  Device device(Prices prices) {
    // Every signature of the model carries the same error of static power, so any will do.
    List<Sensitivity> ofModel =
        prices.signature(new PointToPoint(1, Link.WITHIN_NODE)).modelError();
    double clock = prices.clockMhz();
    double celsius = prices.temperatureCelsius();
    return new Device(
        gpu().id(),
        staticPower.watts(clock, celsius),
        1,
        staticPower.error(clock, celsius, ofModel));
  }
}
