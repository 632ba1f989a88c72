package io.joulegraph.cli.internal.option;

import io.joulegraph.api.internal.store.BindingText;
import io.joulegraph.passes.internal.Pipeline;
import io.joulegraph.passes.internal.RuntimeKind;
import io.joulegraph.passes.internal.transform.types.Dtype;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that decide which kernels a model runs. */
public final class ModelOptions {

  @Option(
      names = "--dim",
      paramLabel = "NAME=N",
      description = "Bind a dynamic dimension. Repeat for each.")
  List<String> dimensions = new ArrayList<>();

  @Option(
      names = "--shapes",
      paramLabel = "INPUT:AxB",
      split = ",",
      description = "Give whole input shapes, as in input:32x3x224x224.")
  List<String> shapes = new ArrayList<>();

  @Option(
      names = "--value",
      paramLabel = "NAME=V",
      description = "Give the value of a small input or a condition: 5, 0.5, true, or 2,3,4.")
  List<String> values = new ArrayList<>();

  @Option(
      names = "--trip-count",
      paramLabel = "NODE=N",
      description = "Say how often a Loop runs whose count depends on data.")
  List<String> tripCounts = new ArrayList<>();

  @Option(
      names = "--dtype",
      paramLabel = "TYPE",
      description =
          "Price as if converted to bf16, fp16, tf32, fp32 or fp8. Default: the model's own types.")
  @Nullable String dtype;

  @Option(
      names = "--runtime",
      paramLabel = "NAME",
      description =
          "graph (default): one kernel a node. eager: as PyTorch runs it. fused: with every fusion that saves energy.")
  @Nullable String runtime;

  public Pipeline pipeline() {
    return pipeline(Pipeline.DEFAULT);
  }

  /** The defaults, changed by whichever options were given. */
  public Pipeline pipeline(Pipeline defaults) {
    return defaults
        .withBindings(
            new BindingText(dimensions, shapes, values, tripCounts).over(defaults.bindings()))
        .withDtype(dtype == null ? defaults.dtype() : Dtype.named(dtype))
        .withRuntime(runtime == null ? defaults.runtime() : RuntimeKind.named(runtime));
  }
}
