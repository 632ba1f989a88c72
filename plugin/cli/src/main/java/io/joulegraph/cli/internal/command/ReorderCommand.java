package io.joulegraph.cli.internal.command;

import io.joulegraph.api.JouleGraph;
import io.joulegraph.api.Reordering;
import io.joulegraph.api.Report;
import io.joulegraph.cli.internal.option.ExitStatus;
import io.joulegraph.cli.internal.option.ResultOptions;
import io.joulegraph.cli.internal.option.SearchLimitOptions;
import io.joulegraph.cli.internal.option.SettingOptions;
import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.context.Regime;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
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

  @Mixin SearchLimitOptions limits = new SearchLimitOptions();
  @Mixin SettingOptions settings = new SettingOptions();
  @Mixin ResultOptions result = new ResultOptions();

  @Override
  public Integer call() {
    JouleGraph loaded = settings.load(model);
    if (!loaded.hasPlan() && settings.context.regime().equals(Optional.of(Regime.NULL))) {
      throw new BadInputException(
          "without context every order costs the same. Give --context steady or cold.");
    }
    if (output != null && loaded.hasPlan()) {
      Report.checkWritable(output, List.of(model));
    }
    Reordering found = limits.watched(loaded::reorder);
    if (output != null && found.isInTime()) {
      result.output().wrote(output, found.write(output));
    }
    result.show(found.report());
    if (!found.isInTime()) {
      String ending = output == null ? "." : ", so nothing was written.";
      result.output().note("joulegraph: nothing keeps the time limit" + ending);
      return ExitStatus.NOT_MET;
    }
    return result.status(found.isPartial());
  }
}
