package io.joulegraph.cost.calibration.internal.fit;

import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import io.joulegraph.cost.pricing.internal.gpu.ModelErrors;
import io.joulegraph.cost.pricing.internal.kernel.SignatureFactory;
import io.joulegraph.cost.pricing.internal.kernel.WorkloadDemand;
import java.util.ArrayList;
import java.util.List;

/** A row, and a GPU that was fitted without it. */
record HeldOutRow(FitRow row, GpuModel gpu) {
  double timeError() {
    return row.timeError(row.predict(gpu));
  }

  double energyError() {
    return row.energyError(row.predict(gpu));
  }

  /** The logarithm of the correction to the energy of a kernel that runs alone. */
  double benchmarkShift() {
    return StrictMath.log(row.demand(gpu).demand(0).benchmarkShare());
  }

  /** Whether the measured energy, or else time, is within that many deviations of the estimate. */
  boolean isCovered(ModelErrors errors, double deviations, boolean ofEnergy) {
    WorkloadDemand demands = row.demand(gpu.with(gpu.identity(), errors));
    WorkloadDemand.Totals totals = demands.solve(row.settings());
    SignatureFactory signatures = new SignatureFactory(totals.clocked(), row.settings());
    List<Term> terms = new ArrayList<>();
    for (Workload.Launches each : row.workload().launches()) {
      Signature signature = signatures.of(each.element(), demands.demand(terms.size()));
      terms.add(Term.leaf("kernel", signature).repeat(each.count()));
    }
    terms.add(Term.leaf("host", signatures.ofWait(demands, totals)));
    Totals estimate = new Term.Sequence(terms).totals();
    return ofEnergy
        ? Math.abs(totals.joules() - row.joules().orElseThrow())
            <= deviations * estimate.modelSdJoules()
        : Math.abs(totals.seconds() - row.seconds()) <= deviations * estimate.modelSdSeconds();
  }

  boolean hostBound() {
    return row.demand(gpu).hostSeconds() > row.predict(gpu).kernelSeconds();
  }
}
