package io.joulegraph.cost.library;

import io.joulegraph.cost.context.InteractionGraph;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.internal.library.Interactions;
import io.joulegraph.cost.internal.library.Library;
import io.joulegraph.cost.internal.library.LibraryReader;
import io.joulegraph.cost.internal.library.pricing.AmendedPass;
import io.joulegraph.cost.internal.library.pricing.Shelf;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.OperatingPoint;
import io.joulegraph.cost.pricing.Prices;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Measured signatures, as {@code joulegraph calibrate} writes them. Safe across threads. */
public final class SignatureLibrary {
  private final Library contents;
  private volatile @Nullable Shelf lastShelf;

  SignatureLibrary(Library contents) {
    this.contents = contents;
  }

  /**
   * Reads a library file.
   *
   * @throws io.joulegraph.cost.BadInputException with the line at fault
   */
  public static SignatureLibrary read(Path file) {
    return new SignatureLibrary(LibraryReader.read(file));
  }

  /** The ids of the GPUs that it has measurements of. */
  public List<String> gpus() {
    return contents.gpus();
  }

  /**
   * Prices a pass from the best source for each launch. Composites are found in the order of the
   * workload's launches, so list them as they run. Another GPU's measurements are never used.
   */
  public LibraryPrices price(Gpu gpu, Workload workload, OperatingPoint point) {
    Shelf shelf = lastShelf;
    if (shelf == null || shelf.original() != gpu) {
      shelf = new Shelf(contents, gpu);
      lastShelf = shelf;
    }
    Prices model = shelf.gpu().price(workload, point);
    AmendedPass pass = new AmendedPass(shelf, workload, point, model);
    return new LibraryPrices(
        model,
        pass.device(),
        pass.launches(),
        pass.inContext(),
        pass.hostWait(),
        pass.assumptions());
  }

  /** The interactions and the signatures that were measured on that GPU at that point. */
  public InteractionGraph interactions(Gpu gpu, OperatingPoint point) {
    return Interactions.graph(contents, gpu, point);
  }

  Library contents() {
    return contents;
  }
}
