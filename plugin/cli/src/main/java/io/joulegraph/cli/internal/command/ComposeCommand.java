package io.joulegraph.cli.internal.command;

import io.joulegraph.api.Composition;
import io.joulegraph.cli.internal.option.ConfidenceOption;
import io.joulegraph.cli.internal.option.ContextOption;
import io.joulegraph.cli.internal.option.ExitStatus;
import io.joulegraph.cli.internal.option.RunOptions;
import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.context.Regime;
import java.nio.file.Path;
import java.util.Optional;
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

  @Mixin RunOptions run = new RunOptions();

  @Override
  public Integer call() {
    Confidence confidence = new Confidence(confidenceOption.confidence().level(), chebyshev);
    Regime regime = contextOption.regime().orElse(Regime.NULL);
    run.show(Composition.of(file, regime, Optional.ofNullable(gpu)).report(confidence, runs));
    if (gpu != null && regime == Regime.NULL) {
      run.output.note("joulegraph: --gpu has no effect without --context cold or steady.");
    }
    return ExitStatus.DONE;
  }
}
