package io.joulegraph.cli.internal.command;

import io.joulegraph.api.internal.LoadedModel;
import io.joulegraph.api.internal.Planning;
import io.joulegraph.api.internal.Target;
import io.joulegraph.api.internal.decide.OrderStudy;
import io.joulegraph.cli.internal.option.ConfidenceOption;
import io.joulegraph.cli.internal.option.ExitStatus;
import io.joulegraph.cli.internal.option.ModelOptions;
import io.joulegraph.cli.internal.option.OutputOptions;
import io.joulegraph.cli.internal.option.PageOptions;
import io.joulegraph.cli.internal.option.PartialOption;
import io.joulegraph.cli.internal.option.PlanOptions;
import io.joulegraph.cli.internal.option.SearchOptions;
import io.joulegraph.cli.internal.option.TargetOptions;
import io.joulegraph.cli.internal.option.TimeLimitOption;
import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.context.Regime;
import io.joulegraph.cost.internal.text.AtomicFile;
import io.joulegraph.cost.pricing.OperatingPoint;
import io.joulegraph.passes.internal.plan.PlanSettings;
import io.joulegraph.report.internal.decision.ReorderReport;
import io.joulegraph.report.internal.page.Subject;
import java.nio.file.Path;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code joulegraph reorder}. */
@Command(
    description = "Find a cheaper order of the nodes; with a plan, a cheaper launch timing.",
    footer = "  joulegraph reorder model.onnx --gpu h100 --dim batch=8 --output reordered.onnx")
public final class ReorderCommand implements Callable<Integer> {
  @Parameters(
      paramLabel = "MODEL",
      description = "An ONNX or SameDiff file. Its weights need not be there.")
  Path model = Path.of("");

  @Option(
      names = "--output",
      paramLabel = "FILE",
      description =
          "Write the reordered model, which may replace the input; with a plan, the plan.")
  @Nullable Path output;

  @Mixin TargetOptions targetOptions = new TargetOptions();
  @Mixin ModelOptions modelOptions = new ModelOptions();
  @Mixin PlanOptions planOptions = new PlanOptions();
  @Mixin TimeLimitOption timeLimitOption = new TimeLimitOption();
  @Mixin SearchOptions searchOptions = new SearchOptions();
  @Mixin ConfidenceOption confidenceOption = new ConfidenceOption();
  @Mixin OutputOptions outputOptions = new OutputOptions();
  @Mixin PageOptions pageOptions = new PageOptions();
  @Mixin PartialOption partialOption = new PartialOption();

  @Override
  public Integer call() {
    OptionalDouble maxSeconds = timeLimitOption.seconds();
    Optional<PlanSettings> plan = planOptions.settings();
    Target target =
        targetOptions.target(
            () ->
                plan.flatMap(Planning::firstGpu)
                    .map(gpu -> new Target(gpu, OperatingPoint.DEFAULT)));
    LoadedModel loaded = LoadedModel.read(model);
    boolean planned = OrderStudy.isPlanned(loaded, plan);
    if (!planned && targetOptions.contextOption.regime().equals(Optional.of(Regime.NULL))) {
      throw new BadInputException(
          "without context every order costs the same. Give --context steady or cold.");
    }
    if (output != null) {
      OutputOptions.refuseToOverwrite(output, planned ? model : null);
      AtomicFile.checkWritable(output);
    }
    OrderStudy study =
        searchOptions.watched(
            deadline ->
                OrderStudy.of(
                    loaded,
                    modelOptions.pipeline(),
                    target,
                    confidenceOption.confidence(),
                    plan,
                    maxSeconds,
                    deadline));
    if (output != null && study.best().isPresent()) {
      study.write(output).forEach(outputOptions::note);
      outputOptions.note("Wrote " + output + ".");
    }
    ReorderReport report = new ReorderReport(study);
    pageOptions.write(
        report,
        () ->
            study
                .best()
                .map(best -> Subject.of(best.analysis().get()).called("the best found"))
                .orElseGet(() -> Subject.of(study.baseline()).called("the baseline")));
    outputOptions.print(report);
    if (study.best().isEmpty()) {
      outputOptions.note(
          "joulegraph: nothing keeps the time limit"
              + (output == null ? "." : ", so nothing was written."));
      return ExitStatus.NOT_MET;
    }
    return partialOption.status(study.baseline().estimate().isPartial(), outputOptions);
  }
}
