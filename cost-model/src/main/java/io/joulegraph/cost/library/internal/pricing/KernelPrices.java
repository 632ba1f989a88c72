package io.joulegraph.cost.library.internal.pricing;

import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.pricing.Prices;
import java.util.List;
import java.util.stream.Stream;

/**
 * Signatures at the clock that one workload sustains. They all have the static power of {@link
 * #device}, and the workload costs its launches plus {@link #hostWait}. The defaults are those
 * without a signature library. Safe across threads.
 */
public interface KernelPrices {
  /** The analytical prices at the same point, which also give the clock, FLOPs and DRAM traffic. */
  Prices model();

  /** The idle GPU, named by its id: the static power and its error. */
  Device device();

  /**
   * One execution of each of the workload's launches, in their order. It differs from {@link
   * #signature(Element)} only within a measured sequence of kernels.
   */
  List<Signature> launches();

  /** Whether that launch was measured in the context where it runs, and so adds no bias. */
  default boolean inContext(int launch) {
    return false;
  }

  /** The wait for an eager host, apart from what measured composites already include. */
  Signature hostWait();

  /** Any element, in the workload or not, with the whole GPU to itself. The result is cached. */
  default Signature signature(Element element) {
    return model().signature(element);
  }

  /** Sentences on how the library was used for the workload; empty without a library. */
  default List<String> libraryAssumptions() {
    return List.of();
  }

  /** Sentences on what the analytical prices rest on, marked as such if there is a library. */
  default List<String> modelAssumptions() {
    return model().assumptions();
  }

  /** The library's assumptions, then the model's. */
  default List<String> assumptions() {
    return Stream.concat(libraryAssumptions().stream(), modelAssumptions().stream()).toList();
  }
}
