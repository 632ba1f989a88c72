package io.joulegraph.api;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.context.Environment;
import io.joulegraph.cost.context.Evaluation;
import io.joulegraph.cost.context.Regime;
import io.joulegraph.cost.context.internal.ContextSummary;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.schedule.Schedule;
import io.joulegraph.cost.schedule.TaskFile;
import io.joulegraph.passes.internal.pipeline.GpuTarget;
import io.joulegraph.report.internal.estimate.ComposeReport;
import java.nio.file.Path;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/** A task file, composed in its context. */
public final class Composition {
  private final Path file;
  private final TaskFile tasks;
  private final Schedule schedule;
  private final Function<Confidence, Optional<ContextSummary>> context;

  private Composition(Path file, Regime regime, Optional<Gpu> gpu) {
    this.file = file;
    tasks = TaskFile.read(file);
    if (regime == Regime.NULL && tasks.interactions().signatures().isEmpty()) {
      schedule = tasks.schedule();
      context = confidence -> Optional.empty();
      return;
    }
    Set<String> notes = new LinkedHashSet<>();
    notes.add(
        regime == Regime.NULL
            ? "Outside its measured contexts, each task costs what it does alone."
            : "Outside its measured contexts, each task was measured alone, from an empty cache unless its trace says otherwise.");
    Environment environment =
        tasks.environment(gpu, regime == Regime.NULL ? note -> {} : notes::add);
    Evaluation evaluation = environment.evaluate(tasks.schedule(), tasks::activity, regime);
    schedule = evaluation.schedule();
    double alone = tasks.schedule().energyJoules();
    List<String> assumptions = List.copyOf(notes);
    context =
        confidence ->
            Optional.of(
                ContextSummary.of(
                    regime, alone, environment, evaluation, evaluation, confidence, assumptions));
  }

  /** The GPU, a name or a file, is that of each device that names none. Only a context needs it. */
  public static Composition of(Path taskFile, Regime regime, Optional<String> gpu) {
    return JavaNames.call(() -> new Composition(taskFile, regime, gpu.map(GpuTarget::find)));
  }

  public Schedule schedule() {
    return schedule;
  }

  /** The energy's interval is that of the mean of so many runs. */
  public Report report(Confidence confidence, long runs) {
    if (runs < 1) {
      String fault = "runs must be at least 1, but is " + runs + ".";
      throw new BadInputException(fault, "--" + fault, new IllegalArgumentException("runs"));
    }
    return new Report(
        "compose",
        new ComposeReport(
            file, tasks, schedule, context.apply(confidence), schedule.totals(), confidence, runs));
  }
}
