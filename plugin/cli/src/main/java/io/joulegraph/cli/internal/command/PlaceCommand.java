package io.joulegraph.cli.internal.command;

import io.joulegraph.api.internal.LoadedModel;
import io.joulegraph.api.internal.decide.Placing;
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
import io.joulegraph.cost.internal.text.AtomicFile;
import io.joulegraph.passes.internal.place.Candidate;
import io.joulegraph.passes.internal.plan.PlanSettings;
import io.joulegraph.passes.internal.plan.PlanText;
import io.joulegraph.report.internal.decision.PlaceReport;
import io.joulegraph.report.internal.page.Subject;
import java.nio.file.Path;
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
      description = "The samples of one iteration, over all replicas.")
  long globalBatch;

  @Option(
      names = "--output",
      paramLabel = "FILE",
      description = "Write the best plan, as YAML or JSON.")
  @Nullable Path output;

  @Mixin TimeLimitOption timeLimitOption = new TimeLimitOption();
  @Mixin SearchOptions searchOptions = new SearchOptions();
  @Mixin TargetOptions targetOptions = new TargetOptions();
  @Mixin ModelOptions modelOptions = new ModelOptions();
  @Mixin PlanOptions planOptions = new PlanOptions();
  @Mixin ConfidenceOption confidenceOption = new ConfidenceOption();
  @Mixin OutputOptions outputOptions = new OutputOptions();
  @Mixin PageOptions pageOptions = new PageOptions();
  @Mixin PartialOption partialOption = new PartialOption();

  @Override
  public Integer call() {
    Placing.Request request =
        new Placing.Request(
            gpus,
            globalBatch,
            planOptions.file().orElse(PlanSettings.NONE),
            planOptions.keys(),
            timeLimitOption.seconds());
    if (output != null) {
      OutputOptions.refuseToOverwrite(output, model);
      AtomicFile.checkWritable(output);
    }
    Placing placing =
        searchOptions.watched(
            deadline ->
                Placing.search(
                    LoadedModel.read(model),
                    modelOptions.pipeline(),
                    targetOptions.target(),
                    confidenceOption.confidence(),
                    request,
                    deadline));
    PlaceReport report = new PlaceReport(placing);
    pageOptions.write(
        report,
        () ->
            placing
                .best()
                .map(best -> Subject.of(best).called("the best plan"))
                .orElse(Subject.NONE));
    outputOptions.print(report);
    if (placing.ranking().best().isEmpty()) {
      return ExitStatus.NOT_MET;
    }
    if (output != null) {
      Candidate best = placing.ranking().best().get(0).candidate();
      PlanText.write(best.plan(), best.microBatchSize(), output);
      outputOptions.note("Wrote " + output + ".");
    }
    return partialOption.status(placing.partial(), outputOptions);
  }
}
