package io.joulegraph.cost.library;

import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.pricing.Prices;
import java.util.List;

/**
 * One workload as a library prices it. Every signature has the device's static power.
 *
 * @param model the kernel model's prices at the library's static power
 * @param launches one execution of each of the workload's launches, in their order; equal elements
 *     differ where one is part of a measured composite
 * @param inContext for each launch, whether it was characterised where it runs and so adds no bias
 * @param hostWait the wait for an eager host that no composite includes
 * @param assumptions sentences on how the library was used, and what of it was not
 */
public record LibraryPrices(
    Prices model,
    Device device,
    List<Signature> launches,
    List<Boolean> inContext,
    Signature hostWait,
    List<String> assumptions) {
  public LibraryPrices {
    launches = List.copyOf(launches);
    inContext = List.copyOf(inContext);
    assumptions = List.copyOf(assumptions);
  }
}
