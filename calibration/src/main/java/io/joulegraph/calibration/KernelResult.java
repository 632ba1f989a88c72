package io.joulegraph.calibration;

import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.measurement.internal.Measurements;
import io.joulegraph.cost.pricing.OperatingPoint;
import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import java.util.List;

/** A measured kernel beside its signature. */
record KernelResult(Measurements.KernelRun run, Signature signature) {
  static KernelResult of(Measurements.KernelRun run, GpuModel gpu) {
    OperatingPoint point =
        run.conditions().sustained() ? OperatingPoint.DEFAULT : OperatingPoint.DEFAULT.inBursts();
    Workload alone = new Workload(List.of(new Workload.Launches(run.element(), 1)), 0);
    return new KernelResult(run, gpu.price(alone, point).signature(run.element()));
  }

  boolean hasEnergy() {
    return run.reading().joules().isPresent();
  }

  double timeError() {
    return Math.abs(signature.seconds() / run.reading().seconds() - 1);
  }

  double energyError() {
    return Math.abs(signature.energyJoules() / run.reading().joules().orElseThrow() - 1);
  }

  boolean timeCovered() {
    return totals().intervalSeconds(Confidence.DEFAULT).contains(run.reading().seconds());
  }

  boolean energyCovered() {
    return totals()
        .intervalJoules(Confidence.DEFAULT)
        .contains(run.reading().joules().orElseThrow());
  }

  private Totals totals() {
    return Term.leaf("kernel", signature).totals();
  }
}
