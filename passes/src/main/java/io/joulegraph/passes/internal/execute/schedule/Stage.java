package io.joulegraph.passes.internal.execute.schedule;

import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.passes.internal.execute.price.StagePrices;

/**
 * The GPUs of one pipeline stage, which run the same work in lockstep.
 *
 * @param device its name is that of the stage in the schedule, and its replicas are its GPUs
 * @param prices at the clock that a whole iteration sustains
 */
public record Stage(int index, Device device, StagePrices prices) {
  public Gpu gpu() {
    return prices.hardware().gpu();
  }
}
