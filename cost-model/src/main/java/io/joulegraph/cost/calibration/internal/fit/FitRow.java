package io.joulegraph.cost.calibration.internal.fit;

import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.element.internal.ElementText;
import io.joulegraph.cost.measurement.internal.Measurements;
import io.joulegraph.cost.measurement.internal.RunConditions;
import io.joulegraph.cost.pricing.internal.gpu.Datasheet;
import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import io.joulegraph.cost.pricing.internal.gpu.KernelClass;
import io.joulegraph.cost.pricing.internal.gpu.ShapeCorrection;
import io.joulegraph.cost.pricing.internal.kernel.GpuSettings;
import io.joulegraph.cost.pricing.internal.kernel.MachineModel;
import io.joulegraph.cost.pricing.internal.kernel.WorkloadDemand;
import java.util.List;
import java.util.OptionalDouble;
import java.util.SplittableRandom;

/**
 * A measured run, with the GPU's defaults filled in.
 *
 * @param label what a run of several kernels is called; empty for one kernel
 */
record FitRow(
    Workload workload,
    String label,
    GpuSettings settings,
    int multiprocessors,
    double seconds,
    OptionalDouble joules,
    OptionalDouble meanClockMhz) {

  static FitRow of(Datasheet datasheet, Measurements.Run run) {
    RunConditions conditions = run.conditions();
    GpuSettings settings = GpuSettings.of(datasheet, conditions.operatingPoint());
    int sms = conditions.multiprocessors().orElse(datasheet.multiprocessors());
    Measurements.Reading read = run.reading();
    OptionalDouble clock = conditions.meanClockMegahertz();
    return new FitRow(
        run.workload(), run.label(), settings, sms, read.seconds(), read.joules(), clock);
  }

  boolean isKernel() {
    return label.isEmpty();
  }

  /** The element of a run of one kernel. */
  Element element() {
    return workload.launches().get(0).element();
  }

  KernelClass kernelClass(GpuModel gpu) {
    return new MachineModel(gpu, multiprocessors, false).physicalDemand(element()).kernelClass();
  }

  WorkloadDemand demand(GpuModel gpu) {
    return demand(gpu, WorkloadDemand.corrections(gpu, workload));
  }

  WorkloadDemand demand(GpuModel gpu, List<ShapeCorrection.LogFactors> shifts) {
    return new WorkloadDemand(gpu, multiprocessors, workload, shifts);
  }

  WorkloadDemand.Totals predict(GpuModel gpu) {
    return demand(gpu).solve(settings);
  }

  /** Both errors are the logarithm of predicted over measured. */
  double timeError(WorkloadDemand.Totals predicted) {
    return StrictMath.log(predicted.seconds() / seconds);
  }

  double energyError(WorkloadDemand.Totals predicted) {
    return joules.isPresent() ? StrictMath.log(predicted.joules() / joules.getAsDouble()) : 0;
  }

  /**
   * Holds out one kernel in five. GEMMs of one (n, k) stay together, so that a test sees new weight
   * shapes.
   */
  boolean isHeldOut() {
    String shape =
        element() instanceof MatrixProduct product
            ? product.n() + " " + product.k()
            : ElementText.format(element());
    return new SplittableRandom(shape.hashCode()).nextInt(5) == 0;
  }
}
