package io.joulegraph.passes.internal.overlap;

import io.joulegraph.cost.library.SignatureLibrary;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.OperatingPoint;
import java.util.Optional;

/** A stage's GPU, how it is set, and what the user measured. */
public record StageGpu(Gpu gpu, OperatingPoint point, Optional<SignatureLibrary> signatures) {
  public StageGpu at(OperatingPoint changed) {
    return new StageGpu(gpu, changed, signatures);
  }

  public StageGpu on(Gpu other) {
    return new StageGpu(other, point, signatures);
  }
}
