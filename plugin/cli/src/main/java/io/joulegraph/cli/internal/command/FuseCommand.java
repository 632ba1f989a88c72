package io.joulegraph.cli.internal.command;

import io.joulegraph.api.Fusions;
import io.joulegraph.cli.internal.option.ExitStatus;
import io.joulegraph.cli.internal.option.MaxTimeOption;
import io.joulegraph.cli.internal.option.ResultOptions;
import io.joulegraph.cli.internal.option.SettingOptions;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code joulegraph fuse}. */
@Command(
    description = "Rank a model's fusions by the energy that they save.",
    footer =
        "  joulegraph fuse bert.onnx --gpu h100 --dim batch=8 --dim sequence=512 --report fuse.html")
public final class FuseCommand implements Callable<Integer> {
  @Parameters(paramLabel = "MODEL", description = "An ONNX file. Its weights need not be there.")
  Path model = Path.of("");

  @Option(
      names = "--output",
      paramLabel = "FILE",
      description = "Write the rewritten model. It may be the input.")
  @Nullable Path output;

  @Option(
      names = "--max-opset",
      paramLabel = "N",
      description = "Write no operator that needs a newer ONNX opset. Default: 24.")
  @Nullable Integer newestOpset;

  @Mixin MaxTimeOption maxTime = new MaxTimeOption();
  @Mixin SettingOptions settings = new SettingOptions();
  @Mixin ResultOptions result = new ResultOptions();

  @Override
  public Integer call() {
    Fusions fusions = settings.load(model).fuse(maxTime.search());
    if (output != null && fusions.isInTime()) {
      List<String> notes =
          newestOpset == null ? fusions.write(output) : fusions.write(output, newestOpset);
      result.output().wrote(output, notes);
    }
    result.show(fusions.report());
    if (output == null && newestOpset != null) {
      result.output().note("joulegraph: --max-opset has no effect without --output.");
    }
    if (!fusions.isInTime()) {
      String ending = output == null ? "." : ", so it was not written.";
      result.output().note("joulegraph: the fused model does not keep the time limit" + ending);
      return ExitStatus.NOT_MET;
    }
    return result.status(fusions.estimate().isPartial());
  }
}
