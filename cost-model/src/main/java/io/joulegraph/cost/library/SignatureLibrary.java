package io.joulegraph.cost.library;

import io.joulegraph.cost.context.InteractionGraph;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.library.internal.LibraryInteractions;
import io.joulegraph.cost.library.internal.LibraryReader;
import io.joulegraph.cost.library.internal.pricing.IndexedLibrary;
import io.joulegraph.cost.library.internal.pricing.KernelCostModel;
import io.joulegraph.cost.library.internal.pricing.KernelPrices;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.OperatingPoint;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** Measured signatures, as {@code joulegraph calibrate} writes them. Safe across threads. */
public class SignatureLibrary {
  /** Only joulegraph extends this class. Get a library from {@link #read}. */
  protected SignatureLibrary() {}

  /**
   * Reads a library file.
   *
   * @throws io.joulegraph.cost.BadInputException with the line at fault
   */
  public static SignatureLibrary read(Path file) {
    return new IndexedLibrary(LibraryReader.read(file));
  }

  /** The ids of the GPUs that it has measurements of. */
  public List<String> gpus() {
    return IndexedLibrary.of(this).data().gpus();
  }

  /**
   * Prices a workload from the best source for each launch. Composites are found in the order of
   * the workload's launches, so list them as they run. Another GPU's measurements are never used.
   */
  public LibraryPrices price(Gpu gpu, Workload workload, OperatingPoint point) {
    KernelPrices prices = KernelCostModel.of(gpu, Optional.of(this)).price(workload, point);
    return new LibraryPrices(
        prices.model(),
        prices.device(),
        prices.launches(),
        IntStream.range(0, prices.launches().size()).mapToObj(prices::inContext).toList(),
        prices.hostWait(),
        prices.libraryAssumptions());
  }

  /** The interactions and the signatures that were measured on that GPU at that point. */
  public InteractionGraph interactions(Gpu gpu, OperatingPoint point) {
    return LibraryInteractions.graph(IndexedLibrary.of(this).data(), gpu, point);
  }
}
