package io.joulegraph.cost.pricing;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import io.joulegraph.cost.pricing.internal.kernel.GpuSettings;
import io.joulegraph.cost.pricing.internal.kernel.MachineModel;
import io.joulegraph.cost.pricing.internal.kernel.PricingAssumptions;
import io.joulegraph.cost.pricing.internal.kernel.SignatureFactory;
import io.joulegraph.cost.pricing.internal.kernel.WorkloadDemand;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Signatures on one GPU at the point that one workload sustains. They all share one static power,
 * and the pass costs its kernels plus {@link #hostWait}. Safe across threads.
 */
public final class Prices {
  private final GpuModel gpu;

  private final GpuSettings settings;
  private final WorkloadDemand demands;
  private final WorkloadDemand.Totals totals;
  private final SignatureFactory signatures;
  private final Map<Element, Signature> cache = new ConcurrentHashMap<>();

  Prices(GpuModel gpu, Workload workload, GpuSettings settings) {
    this.gpu = gpu;

    this.settings = settings;
    this.demands = WorkloadDemand.of(gpu, workload);
    this.totals = demands.solve(settings);
    this.signatures = new SignatureFactory(totals.clocked(), settings);
  }

  /** Any element, in the workload or not, with the whole GPU to itself. */
  public Signature signature(Element element) {
    return cache.computeIfAbsent(element, key -> signatures.of(key, demands.machine().demand(key)));
  }

  /** The element on that many multiprocessors, from 1 to {@link #multiprocessors}. */
  public Signature signature(Element element, int multiprocessors) {
    if (multiprocessors < 1 || multiprocessors > multiprocessors()) {
      throw new BadInputException(
          "%s cannot give a kernel %s SMs. Give from 1 to %s."
              .formatted(gpu.id(), multiprocessors, multiprocessors()));
    }
    MachineModel part = new MachineModel(gpu, multiprocessors, demands.machine().coldCache());
    return signatures.of(element, part.demand(element));
  }

  /** The time in the whole pass for which the GPU waits on an eager host; none without a host. */
  public Signature hostWait() {
    return signatures.ofWait(demands, totals);
  }

  /** The bytes of the element that miss L2. */
  public double dramBytes(Element element) {
    return demands.machine().physicalDemand(element).dramBytes();
  }

  /** The arithmetic of the element's products that is really done: masked attention is not. */
  public double flops(Element element) {
    return demands.machine().physicalDemand(element).flops();
  }

  public int multiprocessors() {
    return demands.machine().multiprocessors();
  }

  public double staticWatts() {
    return totals.clocked().staticWatts();
  }

  /** The mean clock that is sustained, which need not be one that can be set. */
  public double clockMhz() {
    return totals.clocked().clockMhz();
  }

  /** Whether the power limit holds the GPU below the clock that was asked for. */
  public boolean throttled() {
    return totals.clocked().throttledFrom(settings);
  }

  public double temperatureCelsius() {
    return settings.temperatureCelsius();
  }

  public double powerLimitWatts() {
    return settings.powerLimitWatts();
  }

  /** Sentences on what the workload's prices rest on. */
  public List<String> assumptions() {
    return PricingAssumptions.of(demands, settings, totals);
  }
}
