package io.joulegraph.cost.calibration.internal.fit;

import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import io.joulegraph.cost.pricing.internal.gpu.KernelClass;
import io.joulegraph.cost.pricing.internal.gpu.ModelErrors;
import io.joulegraph.cost.pricing.internal.gpu.ModelErrors.ClassErrors;
import io.joulegraph.cost.pricing.internal.gpu.ModelErrors.Evidence;
import io.joulegraph.cost.pricing.internal.kernel.WorkloadDemand;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.ToDoubleFunction;

/** Sizes the model-error factors from errors on rows that the fit did not see. */
final class ErrorFit {
  private static final double COVERAGE = 0.95;
  private static final double DEVIATIONS = 1.96;
  private static final double BULK = 0.8;
  private static final double BULK_DEVIATIONS = 1.28;
  private static final double HEAVIEST_TAIL = 1.5;
  // NVML is good to about ±5%, and a fit to one board cannot see that board's own offset.
  private static final double LEAST_ENERGY = 0.03;
  private static final double LEAST_TIME = 0.02;
  private static final double LEAST_STATIC = 0.05;
  private static final double LEAST_HOST = 0.1;
  private static final double CLASS_OF_KERNELS = 0.025;
  // Whole runs show only the sum of their classes, so each is known less well than the sum.
  private static final double CLASS_OF_RUNS = 0.05;
  private static final double SHAPE_OF_RUNS = 0.08;
  private static final double NOTABLE_SHARE = 0.01;
  // The prior counts as this many rows.
  private static final double PRIOR_ROWS = 3;
  private static final double CLOCK_ROUNDING_MHZ = 30;

  private final GpuModel gpu;
  private final ModelErrors old;
  private final List<HeldOutRow> runs;
  private final Map<KernelClass, List<HeldOutRow>> kernels = new EnumMap<>(KernelClass.class);
  private final Map<KernelClass, Evidence> inRuns = new EnumMap<>(KernelClass.class);
  private final Map<KernelClass, Evidence> alone = new EnumMap<>(KernelClass.class);
  private final SortedSet<Double> clocks = new TreeSet<>();
  private final Map<KernelClass, Scatter> scatter = new EnumMap<>(KernelClass.class);
  private final int timed;
  private final int metered;

  /**
   * The errors of a class's kernels.
   *
   * @param gap between benchmarks and the physical model. The truth may lie at either end.
   */
  private record Scatter(double time, double energy, double gap) {
    static Scatter of(List<HeldOutRow> rows) {
      double time = deviation(rows, HeldOutRow::timeError);
      double energy = deviation(metered(rows), HeldOutRow::energyError);
      double shift =
          metered(rows).stream().mapToDouble(HeldOutRow::benchmarkShift).average().orElse(0);
      return new Scatter(time, energy, Math.abs(shift));
    }
  }

  ErrorFit(GpuModel gpu, List<FitRow> rows, List<HeldOutRow> heldOut) {
    this.gpu = gpu;
    old = gpu.errors();
    timed = rows.size();
    metered = (int) rows.stream().filter(row -> row.joules().isPresent()).count();
    runs = heldOut.stream().filter(each -> !each.row().isKernel()).toList();
    for (HeldOutRow each : heldOut) {
      if (each.row().isKernel()) {
        kernels.computeIfAbsent(each.row().kernelClass(gpu), key -> new ArrayList<>()).add(each);
      }
    }
    kernels.forEach((kernelClass, seen) -> scatter.put(kernelClass, Scatter.of(seen)));
    clocks.addAll(old.measuredClocksMhz());
    rows.forEach(this::recordEvidence);
  }

  /** The narrowest errors, not below the floors, whose interval covers the held-out runs. */
  ModelErrors errors() {
    double timeScale = 1;
    List<HeldOutRow> gpuBound = runs.stream().filter(each -> !each.hostBound()).toList();
    while (timeScale < 10 && coverage(gpuBound, errors(timeScale, 1), false) < COVERAGE) {
      timeScale *= 1.05;
    }
    double energyScale = 1;
    while (energyScale < 10
        && coverage(metered(runs), errors(timeScale, energyScale), true) < COVERAGE) {
      energyScale *= 1.05;
    }
    return errors(timeScale, energyScale);
  }

  private ModelErrors errors(double timeScale, double energyScale) {
    double time = blend(old.time(), LEAST_TIME * timeScale, timed);
    double energy = blend(old.energy(), LEAST_ENERGY * energyScale, metered);
    Map<KernelClass, ClassErrors> classes = new EnumMap<>(KernelClass.class);
    for (KernelClass kernelClass : KernelClass.values()) {
      ClassErrors before = old.of(kernelClass);
      // Variance that leaves the GPU-wide factor moves to the classes, unless rows then measure
      // them.
      double ownTime = withReleasedVariance(before.time(), old.time(), time);
      double ownEnergy = withReleasedVariance(before.energy(), old.energy(), energy);
      ClassErrors of =
          new ClassErrors(
              ownTime, ownEnergy, before.shapeTime(), before.shapeEnergy(), before.evidence());
      of = fromRuns(kernelClass, of, timeScale, energyScale);
      classes.put(kernelClass, fromKernels(kernelClass, of));
    }
    List<HeldOutRow> hostBound = runs.stream().filter(HeldOutRow::hostBound).toList();
    double host = Math.max(LEAST_HOST, deviation(hostBound, HeldOutRow::timeError));
    host = blend(old.host(), host, 5 * hostBound.size());
    Evidence hostEvidence =
        hostBound.isEmpty()
            ? old.hostEvidence()
            : stronger(old.hostEvidence(), evidence(hostBound));
    double staticPower =
        gpu.readyWatts().measured()
            ? LEAST_STATIC
            : blend(old.staticPower(), 2 * LEAST_STATIC, metered);
    return new ModelErrors(
        time, energy, staticPower, host, old.clock(), hostEvidence, List.copyOf(clocks), classes);
  }

  private ClassErrors fromRuns(
      KernelClass kernelClass, ClassErrors of, double timeScale, double energyScale) {
    Evidence evidence = inRuns.get(kernelClass);
    if (evidence == null) {
      return of;
    }
    int energyRows = evidence == Evidence.ENERGY ? 5 * metered(runs).size() : 0;
    return new ClassErrors(
        blend(of.time(), CLASS_OF_RUNS * timeScale, 5 * runs.size()),
        blend(of.energy(), CLASS_OF_RUNS * energyScale, energyRows),
        blend(of.shapeTime(), Math.min(of.shapeTime(), shapeOfRuns(kernelClass)), runs.size()),
        blend(of.shapeEnergy(), Math.min(of.shapeEnergy(), shapeOfRuns(kernelClass)), energyRows),
        stronger(of.evidence(), evidence));
  }

  /** Libraries pick among many kernels for products and convolutions, and runs cannot see which. */
  private static double shapeOfRuns(KernelClass kernelClass) {
    return switch (kernelClass) {
      case CONTIGUOUS, INDEXED, SOFTMAX, NORMALIZE, FP32_PRODUCT, BATCHED_PRODUCT -> SHAPE_OF_RUNS;
      case PRODUCT -> 1.5 * SHAPE_OF_RUNS;
      default -> 1;
    };
  }

  private ClassErrors fromKernels(KernelClass kernelClass, ClassErrors of) {
    Evidence evidence = stronger(of.evidence(), alone.getOrDefault(kernelClass, of.evidence()));
    List<HeldOutRow> seen = kernels.getOrDefault(kernelClass, List.of());
    int withEnergy = metered(seen).size();
    Scatter found = scatter.getOrDefault(kernelClass, new Scatter(0, 0, 0));
    double time = Math.max(LEAST_TIME, found.time());
    // Power is read only on long kernels. On the others, energy is at least as uncertain as time.
    double energy = Math.max(time, found.energy());
    return new ClassErrors(
        blend(of.time(), CLASS_OF_KERNELS, seen.size()),
        blend(of.energy(), Math.max(CLASS_OF_KERNELS, found.gap() / DEVIATIONS), withEnergy),
        blend(of.shapeTime(), time, seen.size()),
        withEnergy > 0
            ? blend(of.shapeEnergy(), energy, withEnergy)
            : blend(of.shapeEnergy(), Math.max(time, SHAPE_OF_RUNS), seen.size()),
        evidence);
  }

  /** Records which classes and clocks a row is evidence for. */
  private void recordEvidence(FitRow row) {
    WorkloadDemand demands = row.demand(gpu);
    WorkloadDemand.Totals totals = demands.solve(row.settings());
    Evidence evidence = row.joules().isPresent() ? Evidence.ENERGY : Evidence.TIME;
    if (row.joules().isPresent()) {
      double clock = row.meanClockMhz().orElse(totals.clocked().clockMhz());
      clocks.add(CLOCK_ROUNDING_MHZ * Math.max(1, Math.rint(clock / CLOCK_ROUNDING_MHZ)));
    }
    for (var each : demands.joulesByClass(totals.clocked()).entrySet()) {
      if (each.getValue() >= NOTABLE_SHARE * totals.dynamicJoules()) {
        (row.isKernel() ? alone : inRuns).merge(each.getKey(), evidence, ErrorFit::stronger);
      }
    }
  }

  /** The share of the runs that lie within the estimate's interval under those errors. */
  private static double coverage(List<HeldOutRow> runs, ModelErrors errors, boolean ofEnergy) {
    return runs.stream()
        .mapToDouble(each -> each.isCovered(errors, DEVIATIONS, ofEnergy) ? 1 : 0)
        .average()
        .orElse(1);
  }

  /**
   * The deviation of a normal whose 95% interval holds 95% of the errors, unless a few outliers
   * would make it far wider than the other rows need.
   */
  private static double deviation(List<HeldOutRow> rows, ToDoubleFunction<HeldOutRow> error) {
    double[] sizes = rows.stream().mapToDouble(error).map(Math::abs).sorted().toArray();
    if (sizes.length == 0) {
      return 0;
    }
    double byTail = sizes[(int) Math.ceil(COVERAGE * sizes.length) - 1] / DEVIATIONS;
    double byBulk = sizes[(int) Math.ceil(BULK * sizes.length) - 1] / BULK_DEVIATIONS;
    return Math.min(1, Math.min(byTail, HEAVIEST_TAIL * byBulk));
  }

  private static List<HeldOutRow> metered(List<HeldOutRow> rows) {
    return rows.stream().filter(each -> each.row().joules().isPresent()).toList();
  }

  private static Evidence evidence(List<HeldOutRow> rows) {
    return metered(rows).isEmpty() ? Evidence.TIME : Evidence.ENERGY;
  }

  private static Evidence stronger(Evidence one, Evidence other) {
    return one.compareTo(other) > 0 ? one : other;
  }

  private static double blend(double before, double found, int rows) {
    return (PRIOR_ROWS * before + rows * found) / (PRIOR_ROWS + rows);
  }

  private static double withReleasedVariance(
      double ofClass, double sharedBefore, double sharedNow) {
    double released = Math.max(0, sharedBefore * sharedBefore - sharedNow * sharedNow);
    return Math.sqrt(ofClass * ofClass + released);
  }
}
