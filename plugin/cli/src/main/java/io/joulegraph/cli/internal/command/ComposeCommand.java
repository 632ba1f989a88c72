package io.joulegraph.cli.internal.command;

import io.joulegraph.api.internal.Target;
import io.joulegraph.cli.internal.option.ConfidenceOption;
import io.joulegraph.cli.internal.option.ContextOption;
import io.joulegraph.cli.internal.option.ExitStatus;
import io.joulegraph.cli.internal.option.OutputOptions;
import io.joulegraph.cli.internal.option.PageOptions;
import io.joulegraph.cli.internal.option.SamplingOptions;
import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.context.Environment;
import io.joulegraph.cost.context.Evaluation;
import io.joulegraph.cost.context.Regime;
import io.joulegraph.cost.context.internal.ContextSummary;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.schedule.Schedule;
import io.joulegraph.cost.schedule.TaskFile;
import io.joulegraph.report.internal.estimate.ComposeReport;
import io.joulegraph.report.internal.page.Subject;
import java.nio.file.Path;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code joulegraph compose}. */
@Command(
    description = "Compose the energy of tasks that you measured, with no model.",
    footer = "  joulegraph compose fixtures/tasks/1f1b.yaml")
public final class ComposeCommand implements Callable<Integer> {
  @Parameters(paramLabel = "FILE", description = "A task file, in YAML or JSON.")
  Path file = Path.of("");

  @Mixin ConfidenceOption confidenceOption = new ConfidenceOption();

  @Option(
      names = "--chebyshev",
      description = "Give wider intervals that hold for any distribution.")
  boolean chebyshev;

  @Option(
      names = "--runs",
      paramLabel = "N",
      description = "Give the energy interval of the mean of N runs. Default: 1.")
  long runs = 1;

  @Mixin ContextOption contextOption = new ContextOption();

  @Option(
      names = "--gpu",
      paramLabel = "ID|FILE",
      description = "With --context: the GPU of each device that names none.")
  @Nullable String gpu;

  @Mixin SamplingOptions samplingOptions = new SamplingOptions();
  @Mixin OutputOptions outputOptions = new OutputOptions();
  @Mixin PageOptions pageOptions = new PageOptions();

  @Override
  public Integer call() {
    Confidence confidence = new Confidence(confidenceOption.confidence().level(), chebyshev);
    if (runs < 1) {
      throw new BadInputException("--runs must be at least 1, but is " + runs + ".");
    }
    TaskFile tasks = TaskFile.read(file);
    Regime regime = contextOption.regime().orElse(Regime.NULL);
    Schedule schedule = tasks.schedule();
    Optional<Gpu> otherwise = Optional.ofNullable(gpu).map(Target::gpu);
    Optional<ContextSummary> context = Optional.empty();
    if (regime != Regime.NULL || !tasks.interactions().signatures().isEmpty()) {

      Set<String> notes = new LinkedHashSet<>();
      notes.add(
          regime == Regime.NULL
              ? "Outside its measured contexts, each task costs what it does alone."
              : "Outside its measured contexts, each task was measured alone, from an empty cache unless its trace says otherwise.");
      Environment environment =
          tasks.environment(otherwise, regime == Regime.NULL ? note -> {} : notes::add);
      Evaluation evaluation = environment.evaluate(schedule, tasks::activity, regime);
      context =
          Optional.of(
              ContextSummary.of(
                  regime,
                  schedule.energyJoules(),
                  environment,
                  evaluation,
                  evaluation,
                  confidence,
                  List.copyOf(notes)));
      schedule = evaluation.schedule();
    }
    ComposeReport report =
        new ComposeReport(
            file,
            tasks,
            schedule,
            context,
            schedule.totals(),
            confidence,
            runs,
            samplingOptions.draw(schedule::sample));
    pageOptions.write(report, () -> Subject.of(report.schedule()));
    outputOptions.print(report);
    return ExitStatus.DONE;
  }
}
