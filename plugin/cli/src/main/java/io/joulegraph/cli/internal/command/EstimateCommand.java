package io.joulegraph.cli.internal.command;

import io.joulegraph.api.internal.Analysis;
import io.joulegraph.api.internal.LoadedModel;
import io.joulegraph.api.internal.Serving;
import io.joulegraph.api.internal.Target;
import io.joulegraph.cli.internal.option.ConfidenceOption;
import io.joulegraph.cli.internal.option.ModelOptions;
import io.joulegraph.cli.internal.option.OutputOptions;
import io.joulegraph.cli.internal.option.PageOptions;
import io.joulegraph.cli.internal.option.PartialOption;
import io.joulegraph.cli.internal.option.PlanOptions;
import io.joulegraph.cli.internal.option.SamplingOptions;
import io.joulegraph.cli.internal.option.ServingOptions;
import io.joulegraph.cli.internal.option.TargetOptions;
import io.joulegraph.cost.BadInputException;
import io.joulegraph.passes.internal.Pipeline;
import io.joulegraph.passes.internal.plan.PlanSettings;
import io.joulegraph.report.internal.estimate.EstimateReport;
import io.joulegraph.report.internal.estimate.Section;
import io.joulegraph.report.internal.estimate.ServingSection;
import io.joulegraph.report.internal.page.Subject;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.function.Function;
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

  @Mixin TargetOptions targetOptions = new TargetOptions();
  @Mixin ModelOptions modelOptions = new ModelOptions();
  @Mixin PlanOptions planOptions = new PlanOptions();
  @Mixin ConfidenceOption confidenceOption = new ConfidenceOption();
  @Mixin OutputOptions outputOptions = new OutputOptions();
  @Mixin PageOptions pageOptions = new PageOptions();

  @Option(
      names = "--output",
      paramLabel = "FILE",
      description = "Write the annotated model. It may be the input.")
  @Nullable Path output;

  @Mixin ServingOptions servingOptions = new ServingOptions();
  @Mixin SamplingOptions samplingOptions = new SamplingOptions();
  @Mixin PartialOption partialOption = new PartialOption();

  @Override
  public Integer call() {
    Pipeline pipeline = modelOptions.pipeline();
    Optional<PlanSettings> plan = planOptions.settings();
    Target target = targetOptions.target(plan);
    if (output != null && servingOptions.servesRequests()) {
      throw new BadInputException(
          "annotations describe one pass, not a request. Leave out --output, or --prompt-tokens and --output-tokens.");
    }
    LoadedModel loaded = LoadedModel.read(model);
    Function<Pipeline, Analysis> run =
        passes -> Analysis.run(loaded, passes, target, confidenceOption.confidence(), plan);
    Optional<Serving> serving = servingOptions.serve(loaded, pipeline, run);
    Analysis analysis = serving.map(Serving::analysis).orElseGet(() -> run.apply(pipeline));
    List<Section> sections = new ArrayList<>();
    serving.map(ServingSection::new).ifPresent(sections::add);
    servingOptions
        .rates(analysis, serving.map(Serving::requests).orElse(analysis.samples()))
        .ifPresent(sections::add);
    samplingOptions.draw(analysis::sample).ifPresent(sections::add);
    if (output != null) {
      outputOptions.annotate(analysis, List.of(), output);
    }
    EstimateReport report = new EstimateReport(analysis, sections);
    pageOptions.write(report, () -> serving.map(Subject::of).orElseGet(() -> Subject.of(analysis)));
    outputOptions.print(report);
    return partialOption.status(analysis.estimate().isPartial(), outputOptions);
  }
}
