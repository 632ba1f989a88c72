package io.joulegraph.cost.pricing.internal.kernel;

import io.joulegraph.cost.pricing.internal.gpu.KernelClass;
import io.joulegraph.cost.pricing.internal.gpu.ShapeCorrection;

/**
 * The cycles, traffic and energy that one kernel needs, independent of the clock.
 *
 * @param flops the arithmetic of products that is really done, so without masked attention
 * @param dramBytes traffic that misses L2
 * @param multiprocessors how many are held while it runs
 * @param logicJoules energy of its work on the chip, at the reference voltage
 * @param boardJoules energy in memory and links, which does not depend on the core voltage
 * @param benchmarkShare the dynamic energy that a benchmark of it alone reads, over the physical
 *     one
 */
public record KernelDemand(
    KernelClass kernelClass,
    double flops,
    double dramBytes,
    double multiprocessors,
    Timing timing,
    double logicJoules,
    double boardJoules,
    double benchmarkShare) {

  /**
   * A fixed cost, then work on the multiprocessors beside transfers over memory or a link.
   *
   * @param peakCycles what the work would take at the datasheet's rate
   * @param peakSeconds the same for the transfers
   */
  public record Timing(
      double startSeconds,
      double startCycles,
      double workCycles,
      double transferSeconds,
      double peakCycles,
      double peakSeconds) {

    double seconds(double hertz, double unhiddenShare) {
      double work = workCycles / hertz;
      double longer = Math.max(work, transferSeconds);
      double shorter = Math.min(work, transferSeconds);
      double unhidden = longer > 0 ? unhiddenShare * shorter * shorter / longer : 0;
      double modelled = startSeconds + startCycles / hertz + longer + unhidden;
      return Math.max(modelled, Math.max(peakCycles / hertz, peakSeconds));
    }

    private Timing times(double factor) {
      return new Timing(
          startSeconds * factor,
          startCycles * factor,
          workCycles * factor,
          transferSeconds * factor,
          peakCycles,
          peakSeconds);
    }
  }

  /**
   * Applies a fitted correction. That of energy reflects a benchmark's operands and power meter, so
   * it is left out inside a model.
   */
  KernelDemand corrected(ShapeCorrection.LogFactors shift, boolean inModel) {
    if (shift.time() == 0 && shift.energy() == 0) {
      return this;
    }

    Timing shifted = timing.times(StrictMath.exp(shift.time()));
    double share = inModel ? 1 : StrictMath.exp(shift.energy());
    return new KernelDemand(
        kernelClass, flops, dramBytes, multiprocessors, shifted, logicJoules, boardJoules, share);
  }
}
