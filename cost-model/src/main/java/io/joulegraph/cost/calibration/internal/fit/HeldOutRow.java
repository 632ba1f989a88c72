package io.joulegraph.cost.calibration.internal.fit;

import io.joulegraph.cost.pricing.internal.gpu.GpuModel;

/** A row, and a GPU that was fitted without it. */
record HeldOutRow(FitRow row, GpuModel gpu) {
  double timeError() {
    return row.timeError(row.predict(gpu));
  }

  double energyError() {
    return row.energyError(row.predict(gpu));
  }

  /** What the correction of a lone kernel's energy comes to, as a logarithm. */
  double benchmarkShift() {
    return StrictMath.log(row.demand(gpu).demand(0).benchmarkShare());
  }

  boolean hostBound() {
    return row.demand(gpu).hostSeconds() > row.predict(gpu).kernelSeconds();
  }
}
