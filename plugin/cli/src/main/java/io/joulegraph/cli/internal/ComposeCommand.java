package io.joulegraph.cli.internal;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.schedule.Schedule;
import io.joulegraph.cost.schedule.TaskFile;
import io.joulegraph.report.internal.ComposeReport;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code joulegraph compose}. */
@Command(
    description = "Compose the energy of tasks that you measured, with no model.",
    footer = "  joulegraph compose fixtures/tasks/1f1b.yaml")
final class ComposeCommand implements Callable<Integer> {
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

  @Mixin SamplingOptions samplingOptions = new SamplingOptions();
  @Mixin OutputOptions outputOptions = new OutputOptions();

  @Override
  public Integer call() {
    Confidence confidence = new Confidence(confidenceOption.confidence().level(), chebyshev);
    if (runs < 1) {
      throw new BadInputException("--runs must be at least 1, but is " + runs + ".");
    }
    TaskFile tasks = TaskFile.read(file);
    Schedule schedule = tasks.schedule();
    outputOptions.print(
        new ComposeReport(
            file,
            tasks,
            schedule.totals(),
            confidence,
            runs,
            samplingOptions.draw(schedule::sample)));
    return ExitStatus.DONE;
  }
}
