package io.joulegraph.passes.internal.pipeline;

import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.library.SignatureLibrary;
import io.joulegraph.cost.library.internal.pricing.KernelCostModel;
import io.joulegraph.cost.library.internal.pricing.KernelPrices;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.OperatingPoint;
import java.nio.file.Path;
import java.util.Optional;

/** A GPU, how it is set, and what the user measured. */
public record GpuTarget(Gpu gpu, OperatingPoint point, Optional<SignatureLibrary> signatures) {
  /** A shipped GPU, or a GPU file. */
  public static Gpu find(String nameOrFile) {
    boolean file =
        nameOrFile.matches("(?is).*(\\.json|\\.ya?ml|[/\\\\].*)")
            || new java.io.File(nameOrFile).isFile();
    return file ? Gpu.read(Path.of(nameOrFile)) : Gpu.named(nameOrFile);
  }

  public KernelCostModel costModel() {
    return KernelCostModel.of(gpu, signatures);
  }

  public KernelPrices price(Workload workload) {
    return costModel().price(workload, point);
  }

  /** The highest clock that is allowed. */
  public double clockMhz() {
    return point.clockMhz().orElse(gpu.boostClockMhz());
  }

  public double powerLimitWatts() {
    return point.powerLimitWatts().orElse(gpu.powerLimitWatts());
  }
}
