package io.joulegraph.cli.internal.command;

import static java.util.Objects.requireNonNull;

import io.joulegraph.api.EnergyFrontier;
import io.joulegraph.api.FrontierOptions;
import io.joulegraph.cli.internal.option.ExitStatus;
import io.joulegraph.cli.internal.option.ResultOptions;
import io.joulegraph.cli.internal.option.SearchLimitOptions;
import io.joulegraph.cli.internal.option.SettingOptions;
import io.joulegraph.cost.BadInputException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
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

  private static final Set<String> FOR_TASK_FILES =
      Set.of(
          "--tasks",
          "--report",
          "--trace",
          "--samples",
          "--seed",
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
  @Nullable Integer points;

  @Option(
      names = "--thorough",
      description = "Take up to a minute more to bring points that are far from the bound closer.")
  boolean thorough;

  @Mixin SearchLimitOptions limits = new SearchLimitOptions();
  @Mixin SettingOptions settings = new SettingOptions();
  @Mixin ResultOptions result = new ResultOptions();

  @Override
  public Integer call() {
    FrontierOptions options = options();
    Path input = input();
    boolean limited = limits.hasMaxTime() || maxEnergy != null;
    if (output != null && !limited) {
      throw new BadInputException(
          "--output writes one point. Pick it with --max-time or --max-energy.");
    }
    EnergyFrontier frontier =
        limits.watched(
            search ->
                tasks != null
                    ? EnergyFrontier.ofTasks(
                        input, options, search, settings.confidence.confidence())
                    : settings.load(input).frontier(options, search));
    if (output != null && frontier.chosen().isPresent()) {
      frontier.chosen().get().write(output);
      result.output().wrote(output, List.of());
    }
    result.show(frontier.report());
    return limited && frontier.chosen().isEmpty()
        ? ExitStatus.NOT_MET
        : result.status(frontier.isPartial());
  }

  private FrontierOptions options() {
    FrontierOptions options =
        FrontierOptions.DEFAULT
            .levers(levers.toArray(String[]::new))
            .batchSizes(batchSizes.stream().mapToLong(size -> size).toArray());
    options = batchDimension == null ? options : options.batchDimension(batchDimension);
    options = switchTime == null ? options : options.switchTime(switchTime);
    options = maxEnergy == null ? options : options.maxEnergy(maxEnergy);
    options = points == null ? options : options.points(points);
    return thorough ? options.thorough() : options;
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
}
