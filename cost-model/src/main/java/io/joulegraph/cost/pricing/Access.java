package io.joulegraph.cost.pricing;

import io.joulegraph.cost.internal.Internals;
import io.joulegraph.cost.internal.gpu.GpuModel;

/** Opens this package to joulegraph's others. */
final class Access implements Internals.Gpus {
  @Override
  public GpuModel model(Gpu gpu) {
    return gpu.model();
  }

  @Override
  public Gpu gpu(GpuModel model) {
    return new Gpu(model);
  }
}
