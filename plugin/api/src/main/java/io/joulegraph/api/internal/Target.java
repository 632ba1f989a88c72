package io.joulegraph.api.internal;

import io.joulegraph.cost.context.Regime;
import io.joulegraph.cost.library.SignatureLibrary;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.OperatingPoint;
import java.nio.file.Path;
import java.util.Optional;

/** The GPU that a model is priced for, how it is set, and what the user measured on it. */
public record Target(
    Gpu gpu, OperatingPoint point, Optional<SignatureLibrary> signatures, Regime regime) {
  public Target(Gpu gpu, OperatingPoint point, Optional<SignatureLibrary> signatures) {
    this(gpu, point, signatures, Regime.NULL);
  }

  public Target(Gpu gpu, OperatingPoint point) {
    this(gpu, point, Optional.empty());
  }

  public Target at(OperatingPoint changed) {
    return new Target(gpu, changed, signatures, regime);
  }

  public Target in(Regime changed) {
    return new Target(gpu, point, signatures, changed);
  }

  /** A GPU that we ship, or a GPU file. */
  public static Gpu gpu(String nameOrFile) {
    boolean file =
        nameOrFile.matches("(?is).*(\\.json|\\.ya?ml|[/\\\\].*)")
            || new java.io.File(nameOrFile).isFile();
    return file ? Gpu.read(Path.of(nameOrFile)) : Gpu.named(nameOrFile);
  }
}
