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
 * A measured run in the model's parameters.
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
    Workload workload;
    String label = "";
    if (run instanceof Measurements.WorkloadRun several) {
      workload = several.workload();
      label = several.label();
    } else {
      Element element = ((Measurements.KernelRun) run).element();
      workload = new Workload(List.of(new Workload.Launches(element, 1)), 0);
    }
    return new FitRow(
        workload,
        label,
        GpuSettings.of(
            datasheet,
            conditions.setClockMegahertz(),
            conditions.powerLimitWatts(),
            conditions.temperatureCelsius(),
            !conditions.sustained()),
        conditions.multiprocessors().orElse(datasheet.multiprocessors()),
        run.reading().seconds(),
        run.reading().joules(),
        conditions.meanClockMegahertz());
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

  /** The logarithm of predicted over measured, like the next. */
  double timeError(WorkloadDemand.Totals predicted) {
    return StrictMath.log(predicted.seconds() / seconds);
  }

  double energyError(WorkloadDemand.Totals predicted) {
    return joules.isPresent() ? StrictMath.log(predicted.joules() / joules.getAsDouble()) : 0;
  }

  /** One kernel in five, with products of one (n, k) kept together: unseen means unseen weights. */
  boolean isHeldOut() {
    String shape =
        element() instanceof MatrixProduct product
            ? product.n() + " " + product.k()
            : ElementText.format(element());
    return new SplittableRandom(shape.hashCode()).nextInt(5) == 0;
  }
}
