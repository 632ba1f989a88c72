package io.joulegraph.cost.library;

import io.joulegraph.cost.internal.Internals;
import io.joulegraph.cost.internal.library.Library;

/** Opens this package to joulegraph's others. */
final class Access implements Internals.Libraries {
  @Override
  public Library contents(SignatureLibrary library) {
    return library.contents();
  }

  @Override
  public SignatureLibrary library(Library contents) {
    return new SignatureLibrary(contents);
  }
}
