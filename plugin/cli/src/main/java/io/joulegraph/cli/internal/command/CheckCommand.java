package io.joulegraph.cli.internal.command;

import io.joulegraph.api.internal.Analysis;
import io.joulegraph.api.internal.LoadedModel;
import io.joulegraph.api.internal.decide.BudgetCheck;
import io.joulegraph.api.internal.store.StoredSettings;
import io.joulegraph.cli.internal.option.BudgetOptions;
import io.joulegraph.cli.internal.option.ConfidenceOption;
import io.joulegraph.cli.internal.option.ExitStatus;
import io.joulegraph.cli.internal.option.ModelOptions;
import io.joulegraph.cli.internal.option.OutputOptions;
import io.joulegraph.cli.internal.option.PageOptions;
import io.joulegraph.cli.internal.option.PlanOptions;
import io.joulegraph.cli.internal.option.TargetOptions;
import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.internal.text.AtomicFile;
import io.joulegraph.passes.internal.Pipeline;
import io.joulegraph.passes.internal.budget.Finding;
import io.joulegraph.passes.internal.budget.Limit;
import io.joulegraph.passes.internal.budget.Quantity;
import io.joulegraph.report.internal.estimate.CheckReport;
import io.joulegraph.report.internal.estimate.JunitXml;
import io.joulegraph.report.internal.page.Subject;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code joulegraph check}. */
@Command(
    description = "Hold a model to an energy, time or power budget.",
    footer =
        "  joulegraph check resnet.onnx --gpu h100 --dim batch=32 --max-energy 12J --max-time 40ms")
public final class CheckCommand implements Callable<Integer> {
  @Parameters(
      paramLabel = "MODEL",
      description = "If it stores a budget, that and its settings are the defaults.")
  Path model = Path.of("");

  @Mixin BudgetOptions budgetOptions = new BudgetOptions();

  @Option(
      names = "--baseline",
      paramLabel = "OLD",
      description = "An earlier version, estimated with the same settings.")
  @Nullable Path baseline;

  @Option(
      names = "--max-increase",
      paramLabel = "P%",
      description = "How far the energy may exceed the baseline's. Default: 0%%.")
  @Nullable String maxIncrease;

  @Option(names = "--allow-undecided", description = "Pass when a limit lies inside the interval.")
  boolean allowUndecided;

  @Option(
      names = "--junit",
      paramLabel = "FILE",
      description = "Also write the result as JUnit XML.")
  @Nullable Path junit;

  @Option(
      names = "--output",
      paramLabel = "FILE",
      description = "If it passes, write the model with its annotations and this budget.")
  @Nullable Path output;

  // Accepted so that one set of options serves estimate and check; a partial estimate never passes.
  @Option(names = "--allow-partial", hidden = true)
  boolean allowPartial;

  @Mixin TargetOptions targetOptions = new TargetOptions();
  @Mixin ModelOptions modelOptions = new ModelOptions();
  @Mixin PlanOptions planOptions = new PlanOptions();
  @Mixin ConfidenceOption confidenceOption = new ConfidenceOption();
  @Mixin OutputOptions outputOptions = new OutputOptions();
  @Mixin PageOptions pageOptions = new PageOptions();

  @Override
  public Integer call() {
    List<Limit> limits = budgetOptions.limits();
    if (baseline == null && maxIncrease != null) {
      throw new BadInputException("--max-increase needs an earlier model. Add --baseline OLD.");
    }
    OutputOptions.refuseToOverwrite(junit, model, baseline);
    LoadedModel loaded = LoadedModel.read(model);
    Optional<StoredSettings> stored = StoredSettings.ofBudget(loaded);
    Analysis analysis =
        Analysis.run(
            loaded,
            modelOptions.pipeline(stored.map(StoredSettings::pipeline).orElse(Pipeline.DEFAULT)),
            targetOptions.target(() -> stored.flatMap(StoredSettings::target)),
            confidenceOption.confidence(),
            planOptions.settings(stored.flatMap(StoredSettings::plan)));
    Optional<BudgetCheck.Baseline> old =
        Optional.ofNullable(baseline)
            .map(
                file ->
                    new BudgetCheck.Baseline(
                        analysis.of(LoadedModel.read(file)).estimate(),
                        Quantity.INCREASE.parse(Objects.requireNonNullElse(maxIncrease, "0%"))));
    BudgetCheck check = BudgetCheck.of(analysis, limits, old, allowUndecided).requireLimits();
    CheckReport report = CheckReport.of(check);
    if (junit != null) {
      AtomicFile.write(junit, JunitXml.of(report));
    }
    if (output != null && check.passed()) {
      outputOptions.annotate(analysis, limits, output);
    }
    pageOptions.write(report, () -> Subject.of(analysis));
    outputOptions.print(report);
    if (check.passed()) {
      return ExitStatus.DONE;
    }
    return check.isPartial() && check.outcome() != Finding.Outcome.FAIL
        ? ExitStatus.PARTIAL
        : ExitStatus.NOT_MET;
  }
}
