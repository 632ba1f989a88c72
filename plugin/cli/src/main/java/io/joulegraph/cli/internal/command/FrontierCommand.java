package io.joulegraph.cli.internal.command;

import static java.util.Objects.requireNonNull;

import io.joulegraph.api.internal.LoadedModel;
import io.joulegraph.api.internal.Planning;
import io.joulegraph.api.internal.Target;
import io.joulegraph.api.internal.frontier.FrontierRequest;
import io.joulegraph.api.internal.frontier.FrontierStudy;
import io.joulegraph.api.internal.frontier.ModelFrontier;
import io.joulegraph.cli.internal.option.ConfidenceOption;
import io.joulegraph.cli.internal.option.ExitStatus;
import io.joulegraph.cli.internal.option.ModelOptions;
import io.joulegraph.cli.internal.option.OutputOptions;
import io.joulegraph.cli.internal.option.PageOptions;
import io.joulegraph.cli.internal.option.PartialOption;
import io.joulegraph.cli.internal.option.PlanOptions;
import io.joulegraph.cli.internal.option.SearchOptions;
import io.joulegraph.cli.internal.option.TargetOptions;
import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.internal.search.Deadline;
import io.joulegraph.cost.internal.text.AtomicFile;
import io.joulegraph.cost.internal.tradeoff.FrontierGoal;
import io.joulegraph.cost.pricing.OperatingPoint;
import io.joulegraph.passes.internal.Pipeline;
import io.joulegraph.passes.internal.budget.Quantity;
import io.joulegraph.passes.internal.frontier.FrontierPoint;
import io.joulegraph.passes.internal.frontier.Lever;
import io.joulegraph.passes.internal.frontier.OperatingFrontier;
import io.joulegraph.passes.internal.frontier.TaskFrontier;
import io.joulegraph.passes.internal.plan.PlanSettings;
import io.joulegraph.report.internal.Units;
import io.joulegraph.report.internal.decision.FrontierReport;
import io.joulegraph.report.internal.page.Subject;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.Set;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code joulegraph frontier}. */
@Command(
    description = "Find the settings that trade time for energy best, for a model or a task file.",
    footer = {
      "  joulegraph frontier bert.onnx --gpu a100 --dtype bf16 --dim sequence=128",
      "  joulegraph frontier --tasks fixtures/tasks/clock-changes.yaml --max-time 40ms"
    })
public final class FrontierCommand implements Callable<Integer> {
  private static final int MOST_POINTS = 2000;
  private static final Set<String> FOR_TASK_FILES =
      Set.of(
          "--tasks",
          "--report",
          "--trace",
          "--max-time",
          "--max-energy",
          "--output",
          "--points",
          "--thorough",
          "--time-limit",
          "--confidence",
          "--format");

  @Spec @Nullable CommandSpec command;

  @Parameters(
      paramLabel = "MODEL",
      arity = "0..1",
      description = "A model file. Its weights need not be there.")
  @Nullable Path model;

  @Option(
      names = "--tasks",
      paramLabel = "FILE",
      description = "A task file whose tasks have options, in place of a model.")
  @Nullable Path tasks;

  @Option(
      names = "--max-time",
      paramLabel = "TIME",
      description = "Pick the cheapest point within this time, such as 40ms.")
  @Nullable String maxTime;

  @Option(
      names = "--max-energy",
      paramLabel = "ENERGY",
      description = "Pick the fastest point within this energy, such as 2.5J.")
  @Nullable String maxEnergy;

  @Option(
      names = "--output",
      paramLabel = "FILE",
      description = "Write the picked point's settings as a task file, which 'compose' reads.")
  @Nullable Path output;

  @Option(
      names = "--levers",
      paramLabel = "NAME",
      split = ",",
      description =
          "What to vary: batch, power-limit, clock, sms, launch; or zeus, perseus, kareus for those systems' levers. Default: all that apply.")
  List<String> levers = new ArrayList<>();

  @Option(
      names = "--batch-sizes",
      paramLabel = "N",
      split = ",",
      description = "The batch sizes to try. Default: the powers of two up to 1024 that fit.")
  List<Long> batchSizes = new ArrayList<>();

  @Option(
      names = "--batch-dim",
      paramLabel = "NAME",
      description = "The dimension that is the batch. Default: found by its name.")
  @Nullable String batchDimension;

  @Option(
      names = "--switch-time",
      paramLabel = "TIME",
      description = "With a plan, what a change of clock takes. Default: the GPU file's figure.")
  @Nullable String switchTime;

  @Option(
      names = "--points",
      paramLabel = "N",
      description =
          "How many points to give where the frontier is too large to give whole. Default: 120.")
  int points = FrontierGoal.DEFAULT_POINTS;

  @Option(
      names = "--thorough",
      description = "Take up to a minute more to bring points that are far from the bound closer.")
  boolean thorough;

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
    FrontierGoal goal = goal();
    Path input = input();
    if (output != null) {
      checkOutput(output, input, goal);
    }
    FrontierStudy study = searchOptions.watched(deadline -> search(input, goal, deadline));
    OperatingFrontier frontier = study.frontier();
    if (output != null && frontier.chosen().isPresent()) {
      AtomicFile.write(output, frontier.chosen().get().point().taskFile().get());
      outputOptions.note("Wrote " + output + ".");
    }
    FrontierReport report = new FrontierReport(frontier);
    pageOptions.write(report, () -> Subject.of(study));
    outputOptions.print(report);
    if (goal.hasLimit() && frontier.chosen().isEmpty()) {
      FrontierPoint fastest = frontier.points().get(0).point();
      FrontierPoint cheapest = frontier.points().get(frontier.points().size() - 1).point();
      outputOptions.note(
          "joulegraph: no point meets the limit. The fastest takes "
              + Units.precisely(fastest.seconds(), "s")
              + " and the cheapest "
              + Units.precisely(cheapest.joules(), "J")
              + ".");
      return ExitStatus.NOT_MET;
    }
    return partialOption.status(!frontier.unpriced().isEmpty(), outputOptions);
  }

  private FrontierStudy search(Path input, FrontierGoal goal, Deadline deadline) {
    Confidence confidence = confidenceOption.confidence();
    if (tasks != null) {
      return FrontierStudy.ofTasks(TaskFrontier.ofFile(input, goal, confidence, deadline));
    }
    FrontierRequest request =
        new FrontierRequest(
            Lever.named(levers),
            batchSizes,
            Optional.ofNullable(batchDimension),
            switchTime == null
                ? OptionalDouble.empty()
                : OptionalDouble.of(Quantity.TIME.parse(switchTime)),
            goal);
    Pipeline pipeline = modelOptions.pipeline();
    Optional<PlanSettings> plan = planOptions.settings();
    Target target =
        targetOptions.target(
            () ->
                plan.flatMap(Planning::firstGpu)
                    .map(gpu -> new Target(gpu, OperatingPoint.DEFAULT)));
    return ModelFrontier.search(
        LoadedModel.read(input), pipeline, target, plan, confidence, request, deadline);
  }

  private FrontierGoal goal() {
    if (points < 2 || points > MOST_POINTS) {
      throw new BadInputException(
          "--points must be from 2 to " + MOST_POINTS + ", but is " + points + ".");
    }
    return new FrontierGoal(
        points,
        maxTime == null ? Double.POSITIVE_INFINITY : Quantity.TIME.parse(maxTime),
        maxEnergy == null ? Double.POSITIVE_INFINITY : Quantity.ENERGY.parse(maxEnergy),
        thorough);
  }

  private Path input() {
    if (model != null && tasks == null) {
      return model;
    }
    if (tasks == null || model != null) {
      throw new BadInputException(
          "give either a MODEL or --tasks FILE" + (tasks == null ? "." : ", not both."));
    }
    for (OptionSpec option :
        requireNonNull(command).commandLine().getParseResult().matchedOptions()) {
      if (!FOR_TASK_FILES.contains(option.longestName())) {
        throw new BadInputException(
            option.longestName()
                + " is for a model, and a task file holds its own figures. Leave it out.");
      }
    }
    return tasks;
  }

  private static void checkOutput(Path output, Path input, FrontierGoal goal) {
    if (!goal.hasLimit()) {
      throw new BadInputException(
          "--output writes one point. Pick it with --max-time or --max-energy.");
    }
    AtomicFile.checkWritable(output);
    OutputOptions.refuseToOverwrite(output, input);
  }
}
