package io.joulegraph.cost.pricing.internal.kernel;

import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.element.internal.ElementKinds;
import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import io.joulegraph.cost.pricing.internal.gpu.GpuParameter;
import io.joulegraph.cost.pricing.internal.gpu.KernelClass;
import io.joulegraph.cost.pricing.internal.gpu.ShapeCorrection;
import io.joulegraph.cost.pricing.internal.gpu.Spec;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.ToDoubleFunction;

/** The demands of a whole workload, which share one power limit and one host. */
public final class WorkloadDemand {
  private static final int MOST_STEPS = 60;
  private static final double POWER_TOLERANCE = 1e-9;

  private final MachineModel machine;
  private final Workload workload;
  private final KernelDemand[] demands;
  private final double[] counts;
  private final double hostSeconds;
  private final double gapSeconds;

  /**
   * The workload at one clock.
   *
   * @param waitSeconds for which the GPU has no kernel to run
   */
  public record Totals(
      ClockedGpu clocked, double kernelSeconds, double waitSeconds, double dynamicJoules) {
    public double seconds() {
      return kernelSeconds + waitSeconds;
    }

    public double joules() {
      return clocked.staticWatts() * seconds() + dynamicJoules;
    }

    private double watts() {
      return clocked.staticWatts() + (seconds() > 0 ? dynamicJoules / seconds() : 0);
    }
  }

  /** There is one correction for each of the workload's launches, in their order. */
  public WorkloadDemand(
      GpuModel gpu,
      int multiprocessors,
      Workload workload,
      List<ShapeCorrection.LogFactors> corrections) {
    this.workload = workload;
    List<Workload.Launches> launches = workload.launches();
    machine = new MachineModel(gpu, multiprocessors, coldCache(gpu, launches));
    demands = new KernelDemand[launches.size()];
    counts = new double[launches.size()];
    double kernels = 0;
    double libraryCalls = 0;
    for (int index = 0; index < demands.length; index++) {
      Element element = launches.get(index).element();
      demands[index] =
          machine.physicalDemand(element).corrected(corrections.get(index), machine.coldCache());
      counts[index] = launches.get(index).count();
      kernels += counts[index];
      if (gemmBytes(element).isPresent()) {
        libraryCalls += counts[index];
      }
    }
    // An operator calls cuBLAS or cuDNN once, even if that runs a GEMM for every time step.
    libraryCalls = Math.min(libraryCalls, (double) workload.hostOperators());
    double scale = workload.hostOperators() > 0 ? MachineModel.MICRO : 0;
    gapSeconds = scale * kernels * machine.parameter(GpuParameter.EAGER_GAP_US);
    hostSeconds =
        scale
            * machine.parameter(GpuParameter.HOST_SLOWNESS)
            * (workload.hostOperators() * machine.parameter(GpuParameter.HOST_OPERATOR_US)
                + kernels * machine.parameter(GpuParameter.HOST_LAUNCH_US)
                + libraryCalls * machine.parameter(GpuParameter.HOST_LIBRARY_US));
  }

  public static WorkloadDemand of(GpuModel gpu, Workload workload) {
    return new WorkloadDemand(
        gpu, gpu.datasheet().multiprocessors(), workload, corrections(gpu, workload));
  }

  public static List<ShapeCorrection.LogFactors> corrections(GpuModel gpu, Workload workload) {
    return workload.launches().stream()
        .map(each -> ShapeFeatures.correction(gpu, each.element()))
        .toList();
  }

  public Workload workload() {
    return workload;
  }

  /** The dynamic energy of each class of kernel. */
  public Map<KernelClass, Double> joulesByClass(ClockedGpu clocked) {
    Map<KernelClass, Double> joules = new EnumMap<>(KernelClass.class);
    for (int index = 0; index < demands.length; index++) {
      KernelDemand demand = demands[index];
      joules.merge(
          demand.kernelClass(), counts[index] * clocked.dynamicJoules(demand), Double::sum);
    }
    return joules;
  }

  /** The sum of a quantity over every launch. */
  double sum(ToDoubleFunction<KernelDemand> quantity) {
    double sum = 0;
    for (int index = 0; index < demands.length; index++) {
      sum += counts[index] * quantity.applyAsDouble(demands[index]);
    }
    return sum;
  }

  public MachineModel machine() {
    return machine;
  }

  /** The demand of the workload's launches at that index. */
  public KernelDemand demand(int index) {
    return demands[index];
  }

  /** How long the host needs to queue the whole workload. */
  public double hostSeconds() {
    return hostSeconds;
  }

  /** The workload at the highest clock that keeps its mean power within the limit. */
  public Totals solve(GpuSettings settings) {
    Totals physical = sustained(settings);
    ClockedGpu clocked =
        physical.clocked().withSpareWatts(settings.ceilingWatts(machine.gpu()) - physical.watts());
    double joules = sum(clocked::dynamicJoules);
    return new Totals(clocked, physical.kernelSeconds(), physical.waitSeconds(), joules);
  }

  /** The limit acts on the physical energy, before any correction of it. */
  private Totals sustained(GpuSettings settings) {
    GpuModel gpu = machine.gpu();
    double ceiling = settings.ceilingWatts(gpu);
    double temperature = settings.temperatureCelsius();
    Totals high = at(ClockedGpu.at(gpu, settings.clockMhz(), temperature));
    if (high.watts() <= ceiling) {
      return high;
    }
    double slowest = Math.min(settings.clockMhz(), gpu.datasheet().get(Spec.MIN_CLOCK_MHZ));
    Totals low = at(ClockedGpu.at(gpu, slowest, temperature));
    if (low.watts() > ceiling) {
      double spare = Math.max(ceiling - low.clocked().staticWatts(), 0.01 * ceiling);
      return at(low.clocked().withPauseFactor(low.dynamicJoules() / spare / low.kernelSeconds()));
    }
    // False position with the Illinois step. A library solver would not return the end of the
    // bracket that is within the limit, and loading one would slow every start.

    double under = low.watts() - ceiling;
    double over = high.watts() - ceiling;
    int lastSide = 0;
    for (int step = 0;
        step < MOST_STEPS && ceiling - low.watts() > POWER_TOLERANCE * ceiling;
        step++) {
      double clock =
          (low.clocked().clockMhz() * over - high.clocked().clockMhz() * under) / (over - under);
      Totals middle = at(ClockedGpu.at(gpu, clock, temperature));
      double excess = middle.watts() - ceiling;
      if (excess > POWER_TOLERANCE * ceiling) {
        high = middle;
        over = excess;
        under /= lastSide > 0 ? 2 : 1;
        lastSide = 1;
      } else {
        low = middle;
        under = excess;
        over /= lastSide < 0 ? 2 : 1;
        lastSide = -1;
      }
    }
    return low;
  }

  private Totals at(ClockedGpu clocked) {
    double seconds = sum(clocked::seconds);
    double joules = sum(clocked::physicalJoules);
    // The host queues ahead of the GPU, so the slower of the two sets the pace.
    return new Totals(clocked, seconds, Math.max(gapSeconds, hostSeconds - seconds), joules);
  }

  /** Whether several kernels, together, have more weights and results than L2 holds. */
  private static boolean coldCache(GpuModel gpu, List<Workload.Launches> launches) {
    double weights = 0;
    for (Workload.Launches each : launches) {
      weights += each.count() * gemmBytes(each.element()).orElse(0.0);
    }
    return launches.size() > 1 && weights > gpu.datasheet().l2Bytes();
  }

  /** The weights and the result of a call to cuBLAS or cuDNN; empty for any other kernel. */
  private static Optional<Double> gemmBytes(Element element) {
    return ElementKinds.match(
        element,
        product -> Optional.of(product.rightBytes() + (double) product.outputBytes()),
        convolution -> Optional.of(convolution.weightBytes() + (double) convolution.outputBytes()),
        attention -> Optional.empty(),
        streaming -> Optional.empty(),
        reduction -> Optional.empty(),
        collective -> Optional.empty(),
        transfer -> Optional.empty());
  }
}
