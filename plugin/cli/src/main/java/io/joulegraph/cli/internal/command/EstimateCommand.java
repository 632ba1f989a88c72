package io.joulegraph.cli.internal.command;

import io.joulegraph.api.Estimate;
import io.joulegraph.cli.internal.option.ResultOptions;
import io.joulegraph.cli.internal.option.SettingOptions;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code joulegraph estimate}. */
@Command(
    description = "Estimate the energy of each node and of the whole graph.",
    footer =
        "  joulegraph estimate bert.onnx --gpu h100 --dtype bf16 --dim batch=8 --dim sequence=512")
public final class EstimateCommand implements Callable<Integer> {
  @Parameters(
      paramLabel = "MODEL",
      description = "An ONNX or SameDiff file. Its weights need not be there.")
  Path model = Path.of("");

  @Option(
      names = "--output",
      paramLabel = "FILE",
      description = "Write the annotated model. It may be the input.")
  @Nullable Path output;

  @Mixin SettingOptions settings = new SettingOptions();
  @Mixin ResultOptions result = new ResultOptions();

  @Override
  public Integer call() {
    Estimate estimate = settings.load(model).estimate();
    if (output != null) {
      result.output().wrote(output, estimate.annotated().write(output));
    }
    result.show(estimate.report());
    return result.status(estimate.isPartial());
  }
}
