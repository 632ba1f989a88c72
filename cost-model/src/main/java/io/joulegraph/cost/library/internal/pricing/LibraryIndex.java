package io.joulegraph.cost.library.internal.pricing;

import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Sensitivity;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.library.internal.LibraryData;
import io.joulegraph.cost.library.internal.LibraryData.Entry;
import io.joulegraph.cost.library.internal.LibraryData.Observation;
import io.joulegraph.cost.library.internal.LibraryInteractions;
import io.joulegraph.cost.library.internal.MeasuredStaticPower;
import io.joulegraph.cost.library.internal.RunPricer;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.OperatingPoint;
import io.joulegraph.cost.pricing.Prices;
import io.joulegraph.cost.pricing.internal.gpu.GpuCatalogue;
import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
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

/** A library's measurements of one GPU, indexed by work and by shape. Safe across threads. */
final class LibraryIndex implements KernelCostModel {
  static final ShapeKey COMPOSITE = new ShapeKey("composite", List.of());

  final List<String> gpus;
  final double meterError;
  final MeasuredStaticPower staticPower;

  /** The distinct composites, longest first. */
  final List<Workload> composites = new ArrayList<>();

  /** The observations that were made straight after other work, shortest prefix first. */
  final List<IndexEntry> afterPredecessors = new ArrayList<>();

  /** How many observations ran beside other work or on some SMs only, and were skipped. */
  int skipped;

  private final Gpu givenGpu;
  private final RunPricer pricer;
  private final Map<String, List<IndexEntry>> families = new HashMap<>();
  private final Map<Workload, List<IndexEntry>> byWork = new LinkedHashMap<>();
  private final Map<Integer, Signature> expected = new ConcurrentHashMap<>();
  private final Set<Workload> interacting = new HashSet<>();

  LibraryIndex(LibraryData library, Gpu gpu) {
    meterError = library.meterError();
    gpus = library.gpus();
    givenGpu = gpu;
    staticPower = new MeasuredStaticPower(gpu, library.readyPower(), library.meterError());
    pricer = new RunPricer(staticPower.gpu());
    int number = 0;
    for (Entry entry : library.entries()) {
      if (GpuCatalogue.sameKernels(entry.gpu(), gpu.id())) {
        for (Observation observation : entry.contexts()) {
          add(number++, entry, observation);
        }
      }
    }
    for (LibraryData.Interaction edge : library.interactions()) {
      Entry entry = library.entries().get(edge.signature());
      if (edge.directed() && !edge.to().equals(LibraryInteractions.type(entry.work()))) {
        interacting.add(entry.work());
      }
    }
    afterPredecessors.sort(
        Comparator.comparingInt(each -> each.observation().context().after().size()));
    composites.sort(Comparator.comparingInt(work -> -work.launches().size()));
  }

  private void add(int number, Entry entry, Observation observation) {
    int units = GpuModel.of(givenGpu).datasheet().multiprocessors();
    if (!observation.context().beside().isEmpty()
        || entry.point().multiprocessors().orElse(units) != units) {
      skipped++;
      return;
    }
    ShapeKey key =
        entry.isKernel() ? ShapeKey.of(entry.work().launches().get(0).element()) : COMPOSITE;
    var at = new MeasuredPoint(entry.point(), pricer.celsius(observation.temperatureCelsius()));
    IndexEntry measurement = new IndexEntry(number, entry, observation, at, key);
    if (!observation.context().isolated()) {
      afterPredecessors.add(measurement);
      return;
    }
    if (entry.isKernel()) {
      families.computeIfAbsent(key.family(), unused -> new ArrayList<>()).add(measurement);
    } else if (!byWork.containsKey(entry.work())) {
      composites.add(entry.work());
    }
    byWork.computeIfAbsent(entry.work(), unused -> new ArrayList<>()).add(measurement);
  }

  /** The GPU as it was given, whatever the library says of its static power. */
  Gpu gpu() {
    return givenGpu;
  }

  @Override
  public boolean dependsOnOrder() {
    return !composites.isEmpty() || !afterPredecessors.isEmpty();
  }

  @Override
  public KernelPrices price(Workload workload, OperatingPoint point) {
    return new MeasuredPrices(this, workload, point, pricer.gpu().price(workload, point));
  }

  /** Measurements of exactly this work, at any operating point. */
  List<IndexEntry> of(Workload work) {
    return byWork.getOrDefault(work, List.of());
  }

  List<IndexEntry> family(ShapeKey key) {
    return families.getOrDefault(key.family(), List.of());
  }

  /** Whether the composite is the outcome of an edge of the interaction graph. */
  boolean interacts(Workload composite) {
    return interacting.contains(composite);
  }

  /** The analytical price of the measured work, alone and at the point where it was measured. */
  Signature expected(IndexEntry measurement) {
    return expected.computeIfAbsent(
        measurement.number(),
        unused -> alone(measurement.entry().work(), measurement.measuredAt()));
  }

  Signature alone(Workload work, MeasuredPoint measuredAt) {
    DeviceSignatures signatures =
        signatures(
            pricer.prices(work, measuredAt.point(), OptionalDouble.of(measuredAt.celsius())));
    return signatures.sum(work, signatures.analytical(work), signatures.analyticalHostWait());
  }

  /** Those prices with the library's static power and its error. */
  DeviceSignatures signatures(Prices prices) {
    double clock = prices.clockMhz();
    double celsius = prices.temperatureCelsius();
    List<Sensitivity> error =
        staticPower.error(clock, celsius, AnalyticalPrices.staticPowerError(prices));
    return new DeviceSignatures(
        new Device(gpu().id(), staticPower.watts(clock, celsius), 1, error), prices);
  }
}
