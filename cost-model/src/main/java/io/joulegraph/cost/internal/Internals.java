package io.joulegraph.cost.internal;

import io.joulegraph.cost.internal.gpu.GpuModel;
import io.joulegraph.cost.internal.library.Library;
import io.joulegraph.cost.library.SignatureLibrary;
import io.joulegraph.cost.pricing.Gpu;

/**
 * What joulegraph's own packages need from the public classes and their users must not see. Each
 * interface here is implemented by a class {@code Access}, which is not public, in the package that
 * it opens.
 */
public final class Internals {
  private static final Gpus GPUS = open("pricing", Gpus.class);
  private static final Libraries LIBRARIES = open("library", Libraries.class);

  private Internals() {}

  /** Opens {@link Gpu}. */
  public interface Gpus {
    GpuModel model(Gpu gpu);

    Gpu gpu(GpuModel model);
  }

  /** Opens {@link SignatureLibrary}. */
  public interface Libraries {
    Library contents(SignatureLibrary library);

    SignatureLibrary library(Library contents);
  }

  public static GpuModel model(Gpu gpu) {
    return GPUS.model(gpu);
  }

  public static Gpu gpu(GpuModel model) {
    return GPUS.gpu(model);
  }

  public static Library contents(SignatureLibrary library) {
    return LIBRARIES.contents(library);
  }

  public static SignatureLibrary library(Library contents) {
    return LIBRARIES.library(contents);
  }

  private static <T> T open(String name, Class<T> type) {
    try {
      var constructor =
          Class.forName("io.joulegraph.cost." + name + ".Access").getDeclaredConstructor();
      constructor.setAccessible(true);
      return type.cast(constructor.newInstance());
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("joulegraph-cost-model is incomplete", e);
    }
  }
}
