package io.joulegraph.cli.internal.command;

import io.joulegraph.api.Budget;
import io.joulegraph.api.Estimate;
import io.joulegraph.api.JouleGraph;
import io.joulegraph.cli.internal.option.ExitStatus;
import io.joulegraph.cli.internal.option.ResultOptions;
import io.joulegraph.cli.internal.option.SettingOptions;
import io.joulegraph.cost.BadInputException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code joulegraph check}. */
@Command(
    description = "Hold a model to an energy, time, power or memory budget.",
    footer =
        "  joulegraph check resnet.onnx --gpu h100 --dim batch=32 --max-energy 12J --max-time 40ms")
public final class CheckCommand implements Callable<Integer> {
  @Parameters(
      paramLabel = "MODEL",
      description = "If it stores a budget, that and its settings are the defaults.")
  Path model = Path.of("");

  @Option(
      names = "--max-energy",
      paramLabel = "ENERGY",
      description = "A budget for the whole estimate, such as 2.5J, 250mJ or 0.5Wh.")
  @Nullable String maxEnergy;

  @Option(names = "--max-time", paramLabel = "TIME", description = "A budget such as 40ms.")
  @Nullable String maxTime;

  @Option(
      names = "--max-power",
      paramLabel = "POWER",
      description = "A budget for the peak of all GPUs together, such as 600W.")
  @Nullable String maxPower;

  @Option(
      names = "--max-memory",
      paramLabel = "SIZE|gpu",
      description = "A budget for what one GPU holds, such as 24GB; gpu is the memory that it has.")
  @Nullable String maxMemory;

  @Option(
      names = "--max-layer-energy",
      paramLabel = "LAYER=E",
      description = "A budget for each layer that matches, as in 'encoder/layer.*=300mJ'.")
  List<String> maxLayerEnergies = new ArrayList<>();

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

  @Option(
      names = "--gate",
      paramLabel = "NAME",
      description = "What is held against a limit: the interval (default), or the expected figure.")
  @Nullable String gate;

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

  @Mixin SettingOptions settings = new SettingOptions();
  @Mixin ResultOptions result = new ResultOptions();

  @Override
  public Integer call() {
    Budget budget = budget();
    JouleGraph loaded = settings.load(model, JouleGraph::storedSettings);
    Estimate estimate = loaded.estimate();
    if (baseline != null) {
      budget =
          budget.maxIncrease(
              loaded.withModel(baseline).estimate(), Objects.requireNonNullElse(maxIncrease, "0%"));
    }
    Budget.Result check = budget.check(estimate);
    if (junit != null) {
      check.writeJunit(junit);
    }
    if (output != null && check.passed()) {
      result.output().wrote(output, check.annotated().write(output));
    }
    result.show(check.report());
    if (check.passed()) {
      return ExitStatus.DONE;
    }
    return check.isPartial() && !check.verdict().equals("fail")
        ? ExitStatus.PARTIAL
        : ExitStatus.NOT_MET;
  }

  private Budget budget() {
    if (baseline == null && maxIncrease != null) {
      throw new BadInputException("--max-increase needs an earlier model. Add --baseline OLD.");
    }
    Budget budget = allowUndecided ? Budget.NONE.allowUndecided() : Budget.NONE;
    budget = maxEnergy == null ? budget : budget.maxEnergy(maxEnergy);
    budget = maxTime == null ? budget : budget.maxTime(maxTime);
    budget = maxPower == null ? budget : budget.maxPower(maxPower);
    budget = maxMemory == null ? budget : budget.maxMemory(maxMemory);
    budget = gate == null ? budget : budget.gate(gate);
    for (String pair : maxLayerEnergies) {
      int split = pair.lastIndexOf('=');
      if (split <= 0) {
        throw new BadInputException(
            "cannot read the layer budget '" + pair + "'. Write it as in 'encoder/layer.*=300mJ'.");
      }
      budget = budget.maxLayerEnergy(pair.substring(0, split).strip(), pair.substring(split + 1));
    }
    return budget;
  }
}
