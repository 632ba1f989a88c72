package io.joulegraph.cost.internal.fit;

import io.joulegraph.cost.internal.gpu.GpuModel;

/** A row, and a GPU that was fitted without it. */
record HeldOut(Observation row, GpuModel gpu) {
  double timeError() {
    return row.timeError(row.predict(gpu));
  }

  double energyError() {
    return row.energyError(row.predict(gpu));
  }

  boolean hostBound() {
    return row.pass(gpu).hostSeconds() > row.predict(gpu).kernelSeconds();
  }
}
