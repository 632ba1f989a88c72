package io.joulegraph.api.internal;

import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.OperatingPoint;
import java.nio.file.Path;

/** The GPU that a model is priced for, and how it is set. */
public record Target(Gpu gpu, OperatingPoint point) {
  /** A GPU that we ship, or a GPU file. */
  public static Gpu gpu(String nameOrFile) {
    boolean file =
        nameOrFile.matches("(?is).*(\\.json|\\.ya?ml|[/\\\\].*)")
            || new java.io.File(nameOrFile).isFile();
    return file ? Gpu.read(Path.of(nameOrFile)) : Gpu.named(nameOrFile);
  }
}
