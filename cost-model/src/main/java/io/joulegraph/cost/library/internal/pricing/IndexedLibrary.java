package io.joulegraph.cost.library.internal.pricing;

import io.joulegraph.cost.library.SignatureLibrary;
import io.joulegraph.cost.library.internal.LibraryData;
import io.joulegraph.cost.pricing.Gpu;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** A library's data with its index for each GPU. Every {@link SignatureLibrary} is one of these. */
public final class IndexedLibrary extends SignatureLibrary {
  private final LibraryData data;
  private final Map<String, LibraryIndex> indexes = new ConcurrentHashMap<>();

  public IndexedLibrary(LibraryData data) {
    this.data = data;
  }

  /** The implementation behind the public type. */
  public static IndexedLibrary of(SignatureLibrary library) {
    return (IndexedLibrary) library;
  }

  public LibraryData data() {
    return data;
  }

  LibraryIndex index(Gpu gpu) {
    // Two GPU files may share an id, so an index serves only the instance that it was built for.
    return indexes.compute(
        gpu.id(),
        (id, known) -> known != null && known.gpu() == gpu ? known : new LibraryIndex(data, gpu));
  }
}
