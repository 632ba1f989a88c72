package io.joulegraph.cli.internal.command;

import io.joulegraph.api.internal.LoadedModel;
import io.joulegraph.api.internal.Target;
import io.joulegraph.api.internal.decide.FusionStudy;
import io.joulegraph.api.internal.store.FusedFile;
import io.joulegraph.cli.internal.option.ConfidenceOption;
import io.joulegraph.cli.internal.option.ExitStatus;
import io.joulegraph.cli.internal.option.ModelOptions;
import io.joulegraph.cli.internal.option.OutputOptions;
import io.joulegraph.cli.internal.option.PageOptions;
import io.joulegraph.cli.internal.option.PartialOption;
import io.joulegraph.cli.internal.option.TargetOptions;
import io.joulegraph.cli.internal.option.TimeLimitOption;
import io.joulegraph.passes.internal.Pipeline;
import io.joulegraph.passes.internal.transform.fusion.rewrite.FusionRewrite;
import io.joulegraph.report.internal.decision.FusionReport;
import io.joulegraph.report.internal.page.Subject;
import java.nio.file.Path;
import java.util.OptionalDouble;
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

  @Mixin TargetOptions targetOptions = new TargetOptions();
  @Mixin ModelOptions modelOptions = new ModelOptions();
  @Mixin ConfidenceOption confidenceOption = new ConfidenceOption();
  @Mixin TimeLimitOption timeLimitOption = new TimeLimitOption();
  @Mixin OutputOptions outputOptions = new OutputOptions();
  @Mixin PartialOption partialOption = new PartialOption();
  @Mixin PageOptions pageOptions = new PageOptions();

  @Option(
      names = "--output",
      paramLabel = "FILE",
      description = "Write the rewritten model. It may be the input.")
  @Nullable Path output;

  @Option(
      names = "--max-opset",
      paramLabel = "N",
      description = "Write no operator that needs a newer ONNX opset. Default: 24.")
  int newestOpset = FusionRewrite.NEWEST_OPSET;

  @Override
  public Integer call() {
    Pipeline pipeline = modelOptions.pipeline();
    Target target = targetOptions.target();
    OptionalDouble maxSeconds = timeLimitOption.seconds();
    FusionStudy study =
        FusionStudy.of(
            LoadedModel.read(model), pipeline, target, confidenceOption.confidence(), maxSeconds);
    if (output != null && study.isInTime()) {
      FusedFile.write(study, output, newestOpset).forEach(outputOptions::note);
      outputOptions.note("Wrote " + output + ".");
    }
    FusionReport report = new FusionReport(study);
    pageOptions.write(report, () -> Subject.of(study.fused()).called("the fused model"));
    outputOptions.print(report);
    if (!study.isInTime()) {
      outputOptions.note(
          "joulegraph: the fused model does not keep the time limit"
              + (output == null ? "." : ", so it was not written."));
      return ExitStatus.NOT_MET;
    }
    return partialOption.status(study.baseline().estimate().isPartial(), outputOptions);
  }
}
