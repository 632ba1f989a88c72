package io.joulegraph.cost.internal.fit;

import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.internal.gpu.Correction;
import io.joulegraph.cost.internal.gpu.Datasheet;
import io.joulegraph.cost.internal.gpu.GpuModel;
import io.joulegraph.cost.internal.gpu.KernelClass;
import io.joulegraph.cost.internal.kernel.Machine;
import io.joulegraph.cost.internal.kernel.Pass;
import io.joulegraph.cost.internal.kernel.Setting;
import io.joulegraph.cost.internal.measurement.Conditions;
import io.joulegraph.cost.internal.measurement.ElementText;
import io.joulegraph.cost.internal.measurement.Measurements;
import java.util.List;
import java.util.OptionalDouble;
import java.util.SplittableRandom;

/**
 * A measured run in the model's parameters.
 *
 * @param label what a run of several kernels is called; empty for one kernel
 */
record Observation(
    Workload workload,
    String label,
    Setting setting,
    int multiprocessors,
    double seconds,
    OptionalDouble joules,
    OptionalDouble meanClockMhz) {

  static Observation of(Datasheet datasheet, Measurements.Run run) {
    Conditions conditions = run.conditions();
    Workload workload;
    String label = "";
    if (run instanceof Measurements.WorkloadRun several) {
      workload = several.workload();
      label = several.label();
    } else {
      Element element = ((Measurements.KernelRun) run).element();
      workload = new Workload(List.of(new Workload.Launches(element, 1)), 0);
    }
    return new Observation(
        workload,
        label,
        Setting.of(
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
    return new Machine(gpu, multiprocessors, false).physicalDemand(element()).kernelClass();
  }

  Pass pass(GpuModel gpu) {
    return pass(gpu, Pass.shifts(gpu, workload));
  }

  Pass pass(GpuModel gpu, List<Correction.Shift> shifts) {
    return new Pass(gpu, multiprocessors, workload, shifts);
  }

  Pass.Totals predict(GpuModel gpu) {
    return pass(gpu).solve(setting);
  }

  /** The logarithm of predicted over measured, like the next. */
  double timeError(Pass.Totals predicted) {
    return StrictMath.log(predicted.seconds() / seconds);
  }

  double energyError(Pass.Totals predicted) {
    return joules.isPresent() ? StrictMath.log(predicted.joules() / joules.getAsDouble()) : 0;
  }

  /** One kernel in five, with products of one (n, k) kept together: unseen means unseen weights. */
  boolean heldOut() {
    String shape =
        element() instanceof MatrixProduct product
            ? product.n() + " " + product.k()
            : ElementText.format(element());
    return new SplittableRandom(shape.hashCode()).nextInt(5) == 0;
  }
}
