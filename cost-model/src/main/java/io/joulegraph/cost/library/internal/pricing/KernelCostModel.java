package io.joulegraph.cost.library.internal.pricing;

import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.library.SignatureLibrary;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.OperatingPoint;
import java.util.Optional;

/**
 * Prices kernels on one GPU from the best source for each: an exact measurement, else the
 * analytical price corrected by measurements of similar kernels, else the analytical price alone.
 * Safe across threads.
 */
public interface KernelCostModel {
  /** With no library, every price is analytical. */
  static KernelCostModel of(Gpu gpu, Optional<SignatureLibrary> library) {
    return library.isPresent()
        ? IndexedLibrary.of(library.get()).index(gpu)
        : (workload, point) -> AnalyticalPrices.of(gpu.id(), workload, gpu.price(workload, point));
  }

  /**
   * Whether some measurement spans several kernels. It is only found in a workload that lists its
   * launches in the order in which they run.
   */
  default boolean dependsOnOrder() {
    return false;
  }

  /**
   * Solves for the clock that the workload sustains, and prices its launches there.
   *
   * @throws io.joulegraph.cost.BadInputException if the GPU cannot be run at that point
   */
  KernelPrices price(Workload workload, OperatingPoint point);
}
