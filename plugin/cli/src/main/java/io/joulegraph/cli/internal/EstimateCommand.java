package io.joulegraph.cli.internal;

import io.joulegraph.api.internal.Analysis;
import io.joulegraph.api.internal.LoadedModel;
import io.joulegraph.api.internal.Planning;
import io.joulegraph.api.internal.Target;
import io.joulegraph.cost.pricing.OperatingPoint;
import io.joulegraph.passes.internal.Pipeline;
import io.joulegraph.passes.internal.plan.PlanSettings;
import io.joulegraph.report.internal.EstimateReport;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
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
final class EstimateCommand implements Callable<Integer> {
  @Parameters(
      paramLabel = "MODEL",
      description = "An ONNX or SameDiff file. Its weights need not be there.")
  Path model = Path.of("");

  @Mixin TargetOptions targetOptions = new TargetOptions();
  @Mixin ModelOptions modelOptions = new ModelOptions();
  @Mixin PlanOptions planOptions = new PlanOptions();
  @Mixin ConfidenceOption confidenceOption = new ConfidenceOption();
  @Mixin OutputOptions outputOptions = new OutputOptions();

  @Option(
      names = "--output",
      paramLabel = "FILE",
      description = "Write the annotated model. It may be the input.")
  @Nullable Path output;

  @Option(
      names = "--allow-partial",
      description = "Exit with 0, not 3, when some nodes are unpriced.")
  boolean allowPartial;

  @Override
  public Integer call() {
    Pipeline pipeline = modelOptions.pipeline();
    Optional<PlanSettings> plan = planOptions.settings();
    Target target =
        targetOptions.target(
            () ->
                plan.flatMap(Planning::firstGpu)
                    .map(gpu -> new Target(gpu, OperatingPoint.DEFAULT)));
    Analysis analysis =
        Analysis.run(
            LoadedModel.read(model), pipeline, target, confidenceOption.confidence(), plan);
    if (output != null) {
      outputOptions.annotate(analysis, List.of(), output);
    }
    outputOptions.print(new EstimateReport(analysis));
    if (analysis.estimate().isPartial()) {
      outputOptions.note("joulegraph: some nodes are unpriced, so the result is a lower bound.");
      return allowPartial ? ExitStatus.DONE : ExitStatus.PARTIAL;
    }
    return ExitStatus.DONE;
  }
}
