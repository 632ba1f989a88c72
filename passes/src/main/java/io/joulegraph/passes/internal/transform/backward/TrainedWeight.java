package io.joulegraph.passes.internal.transform.backward;

import io.joulegraph.passes.internal.plan.Plan;

/**
 * One GPU's share of a trained weight.
 *
 * @param bytesPerValue of the weight as it is trained, and of its gradient
 * @param expert whether it is an expert's weight, which only some data-parallel replicas hold
 */
public record TrainedWeight(String name, long values, int bytesPerValue, boolean expert) {
  public long bytes() {
    return Math.multiplyExact(values, bytesPerValue);
  }

  /** The optimizer's moments, and an fp32 copy of a narrower weight. */
  public int stateBytesPerValue(Plan.Optimizer optimizer) {
    return Math.max(Float.BYTES, bytesPerValue) * optimizer.moments()
        + (bytesPerValue < Float.BYTES ? Float.BYTES : 0);
  }
}
