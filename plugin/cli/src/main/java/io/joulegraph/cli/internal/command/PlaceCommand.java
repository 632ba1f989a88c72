package io.joulegraph.cli.internal.command;

import io.joulegraph.api.Placement;
import io.joulegraph.cli.internal.option.ExitStatus;
import io.joulegraph.cli.internal.option.ResultOptions;
import io.joulegraph.cli.internal.option.SearchLimitOptions;
import io.joulegraph.cli.internal.option.SettingOptions;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code joulegraph place}. */
@Command(
    description = "Rank parallelism plans. A plan key given as an option is held fixed.",
    footer =
        "  joulegraph place llama.onnx --gpu h100 --gpus 64 --global-batch-size 512 --mode training \\%n    --dtype bf16 --dim sequence=2048 --dim past=0 --output plan.yaml")
public final class PlaceCommand implements Callable<Integer> {
  @Parameters(paramLabel = "MODEL", description = "The model as one GPU runs it.")
  Path model = Path.of("");

  @Option(
      names = "--gpus",
      paramLabel = "N",
      required = true,
      description = "The GPUs that every plan uses.")
  int gpus;

  @Option(
      names = "--global-batch-size",
      paramLabel = "B",
      required = true,
      description = "The samples of one iteration, or the requests, over all replicas.")
  long globalBatch;

  @Option(
      names = "--output",
      paramLabel = "FILE",
      description = "Write the best plan, as YAML or JSON.")
  @Nullable Path output;

  @Mixin SearchLimitOptions limits = new SearchLimitOptions();
  @Mixin SettingOptions settings = new SettingOptions();
  @Mixin ResultOptions result = new ResultOptions();

  @Override
  public Integer call() {
    Placement placement =
        limits.watched(search -> settings.load(model).place(gpus, globalBatch, search));
    result.show(placement.report());
    if (placement.ranking().isEmpty()) {
      return ExitStatus.NOT_MET;
    }
    if (output != null) {
      placement.write(output);
      result.output().wrote(output, List.of());
    }
    return result.status(placement.isPartial());
  }
}
