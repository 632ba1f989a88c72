package io.joulegraph.passes.internal.pipeline;

import io.joulegraph.graph.internal.bind.Bindings;
import io.joulegraph.passes.internal.runtime.RuntimeProfile;
import io.joulegraph.passes.internal.transform.types.Dtype;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** What decides the kernels of a model, apart from its plan. */
public record CompileOptions(
    Bindings bindings, Dtype dtype, RuntimeProfile runtime, FusionPolicy fusion) {
  public static final CompileOptions DEFAULT =
      new CompileOptions(Bindings.NONE, Dtype.OWN, RuntimeProfile.GRAPH, FusionPolicy.DEFAULT);

  public CompileOptions with(Bindings other) {
    return new CompileOptions(other, dtype, runtime, fusion);
  }

  public CompileOptions with(Dtype other) {
    return new CompileOptions(bindings, other, runtime, fusion);
  }

  public CompileOptions with(RuntimeProfile other) {
    return new CompileOptions(bindings, dtype, other, fusion);
  }

  public CompileOptions with(FusionPolicy other) {
    return new CompileOptions(bindings, dtype, runtime, other);
  }

  /** With each of those dimensions bound to that size. */
  public CompileOptions withDimensions(Collection<String> names, long size) {
    Map<String, Long> all = new LinkedHashMap<>(bindings.dimensions());
    names.forEach(name -> all.put(name, size));
    return with(new Bindings(all, bindings.shapes(), bindings.values(), bindings.tripCounts()));
  }

  public boolean fuses() {
    return runtime.fuses() || fusion.forced();
  }

  List<String> assumptions() {
    List<String> assumptions = new ArrayList<>(List.of(runtime.assumption()));
    if (fuses() && !runtime.fuses()) {
      assumptions.add(
          "The "
              + runtime.name()
              + " runtime fuses nothing itself, so each fusion needs a kernel of your own.");
    }
    if (dtype == Dtype.FP8) {
      assumptions.add(
          "Matrix products with a weight are priced in fp8, and everything else in bf16.");
      if (fuses()) {
        assumptions.add(
            "An fp8 product and its cast fuse with nothing, so expect a compiler to do better.");
      }
    } else if (dtype != Dtype.OWN) {
      assumptions.add(
          "Floating-point tensors are priced as if converted to " + dtype.label() + ".");
    }
    return assumptions;
  }
}
