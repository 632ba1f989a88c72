package io.joulegraph.passes.internal.schedule;

import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.passes.internal.overlap.StagePrices;
import io.joulegraph.passes.internal.routine.Chunk;
import java.util.List;

/**
 * The GPUs of one pipeline stage, which run the same work in lockstep.
 *
 * @param device its name is that of the stage in the schedule, and its replicas are its GPUs
 * @param prices at the clock that a whole iteration sustains
 */
public record Stage(
    int index, Device device, List<Chunk> chunks, StagePrices prices, StageMemory memory) {
  public Gpu gpu() {
    return prices.hardware().gpu();
  }

  public int layers() {
    return chunks.stream().mapToInt(Chunk::layers).sum();
  }

  /** By how much each GPU is too small; 0 if the stage fits. */
  public long excessBytes() {
    return Math.max(0, memory.totalBytes() - gpu().memoryBytes());
  }
}
