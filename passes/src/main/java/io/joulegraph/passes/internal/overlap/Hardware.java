package io.joulegraph.passes.internal.overlap;

import io.joulegraph.cost.library.SignatureLibrary;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.OperatingPoint;
import java.util.Optional;

/** A stage's GPU, how it is set, and what the user measured. */
public record Hardware(Gpu gpu, OperatingPoint point, Optional<SignatureLibrary> signatures) {
  public Hardware at(OperatingPoint changed) {
    return new Hardware(gpu, changed, signatures);
  }

  public Hardware on(Gpu other) {
    return new Hardware(other, point, signatures);
  }
}
