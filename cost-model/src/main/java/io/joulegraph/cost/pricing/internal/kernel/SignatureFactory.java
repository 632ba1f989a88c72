package io.joulegraph.cost.pricing.internal.kernel;

import io.joulegraph.cost.calculus.Sensitivity;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Source;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import io.joulegraph.cost.pricing.internal.gpu.ModelErrors;
import io.joulegraph.cost.pricing.internal.gpu.Spec;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Turns demands into signatures, with their noise and their shared model-error factors. */
public final class SignatureFactory {
  // Run-to-run deviations of one launch, and of the host's pace over one execution.
  private static final double TIME_NOISE = 0.01;
  private static final double ENERGY_NOISE = 0.02;
  private static final double HOST_NOISE = 0.03;
  // Near the limit power goes about as the cube of the clock, so an error of 3% in energy costs
  // about 1% in time, and the lower voltage takes back the rest.
  private static final double THROTTLED_TIME_SHARE = 0.4;

  private final ClockedGpu clocked;
  private final ModelErrors errors;
  private final String prefix;
  private final boolean throttled;
  private final double clockError;
  private final Sensitivity staticPower;
  private final String timeFactor;
  private final String energyFactor;
  private final String clockFactor;

  public SignatureFactory(ClockedGpu clocked, GpuSettings settings) {
    GpuModel gpu = clocked.gpu();
    this.clocked = clocked;
    this.errors = gpu.errors();
    this.prefix = gpu.id() + "/";
    this.throttled = clocked.throttledFrom(settings);
    this.clockError =
        errors.clock()
            * errors.distanceMhz(clocked.clockMhz())
            / gpu.datasheet().get(Spec.BOOST_CLOCK_MHZ);
    this.staticPower =
        new Sensitivity(prefix + "static", errors.staticPower() * clocked.staticWatts(), 0, 0);
    this.timeFactor = prefix + "time";
    this.energyFactor = prefix + "energy";
    this.clockFactor = prefix + "clock";
  }

  public Signature of(Element element, KernelDemand demand) {
    double seconds = clocked.seconds(demand);
    double joules = clocked.dynamicJoules(demand);
    ModelErrors.ClassErrors own = errors.of(demand.kernelClass());
    List<Sensitivity> error = shared(demand);
    error.add(staticPower);
    ShapeErrorFactors.of(element)
        .addTo(error, prefix, own.shapeTime() * seconds, own.shapeEnergy() * joules);
    double timeVariance = square(TIME_NOISE * seconds);
    double energyVariance = square(ENERGY_NOISE * joules);
    Source source = own.evidence().source();
    return new Signature(
        clocked.staticWatts(), seconds, joules, timeVariance, energyVariance, error, source);
  }

  /**
   * The time for which the GPU waits on the host: the host's time less the kernels', or only the
   * launch gaps. Where the host is the bottleneck, an error in kernel time is cancelled by the
   * wait.
   */
  public Signature ofWait(WorkloadDemand demands, WorkloadDemand.Totals totals) {
    Workload workload = demands.workload();
    double host = demands.hostSeconds();
    Source source = errors.hostEvidence().source();
    if (host == 0) {
      return new Signature(clocked.staticWatts(), 0, 0, 0, 0, List.of(), source);
    }
    // How much of the host's error shows: none if it is a deviation ahead of the GPU, all if
    // behind.
    double deviation = errors.host() * host;
    double slack = host - totals.kernelSeconds();
    double hostShare = Math.max(0, Math.min(1, 0.5 + slack / (2 * deviation + Double.MIN_NORMAL)));
    Map<String, Double> seconds = new LinkedHashMap<>();
    seconds.put(prefix + "host", hostShare * deviation);
    for (int index = 0; hostShare > 0 && index < workload.launches().size(); index++) {
      double count = workload.launches().get(index).count();
      for (Sensitivity kernel : shared(demands.demand(index))) {
        seconds.merge(kernel.factor(), -hostShare * count * kernel.seconds(), Double::sum);
      }
    }
    List<Sensitivity> modelError = new ArrayList<>(List.of(staticPower));
    seconds.forEach(
        (factor, moved) -> {
          if (moved != 0) {
            modelError.add(new Sensitivity(factor, 0, moved, 0));
          }
        });
    double variance = square(HOST_NOISE * Math.min(hostShare * host, 10 * totals.waitSeconds()));
    return new Signature(
        clocked.staticWatts(), totals.waitSeconds(), 0, variance, 0, modelError, source);
  }

  /** The factors that a kernel shares with others of its GPU and of its class. */
  private List<Sensitivity> shared(KernelDemand demand) {
    double seconds = clocked.seconds(demand);
    double joules = clocked.dynamicJoules(demand);
    double slowed = throttled ? THROTTLED_TIME_SHARE * seconds : 0;
    ModelErrors.ClassErrors classErrors = errors.of(demand.kernelClass());
    String kernelClass = prefix + demand.kernelClass().key();
    List<Sensitivity> factors = new ArrayList<>();
    factors.add(new Sensitivity(timeFactor, 0, errors.time() * seconds, 0));
    factors.add(
        new Sensitivity(energyFactor, 0, errors.energy() * slowed, errors.energy() * joules));
    factors.add(new Sensitivity(kernelClass + "/time", 0, classErrors.time() * seconds, 0));
    factors.add(new Sensitivity(kernelClass + "/energy", 0, 0, classErrors.energy() * joules));
    if (clockError > 0) {
      factors.add(new Sensitivity(clockFactor, 0, clockError * slowed, clockError * joules));
    }
    return factors;
  }

  private static double square(double value) {
    return value * value;
  }
}
