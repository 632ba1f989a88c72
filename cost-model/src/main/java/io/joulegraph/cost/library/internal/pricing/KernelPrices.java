package io.joulegraph.cost.library.internal.pricing;

import io.joulegraph.cost.calculus.Device;
import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.pricing.Prices;
import java.util.List;
import java.util.stream.Stream;

/**
 * Signatures at the clock that one workload sustains. They all have the static power of {@link
 * #device}, and the workload costs its launches plus {@link #hostWait}. Safe across threads.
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
  boolean inContext(int launch);

  /** The wait for an eager host, apart from what measured composites already include. */
  Signature hostWait();

  /** Any element, in the workload or not, with the whole GPU to itself. The result is cached. */
  Signature signature(Element element);

  /**
   * Any element on that many SMs. A measured or interpolated price is scaled as the analytical one
   * changes from the whole GPU to that part.
   */
  Signature signature(Element element, int multiprocessors);

  /** Sentences on how the library was used for the workload; empty without a library. */
  List<String> libraryAssumptions();

  /** Sentences on what the analytical prices rest on, marked as such if there is a library. */
  List<String> modelAssumptions();

  /** The library's assumptions, then the model's. */
  default List<String> assumptions() {
    return Stream.concat(libraryAssumptions().stream(), modelAssumptions().stream()).toList();
  }
}
