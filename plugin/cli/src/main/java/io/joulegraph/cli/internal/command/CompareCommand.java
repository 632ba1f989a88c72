package io.joulegraph.cli.internal.command;

import io.joulegraph.api.Choice;
import io.joulegraph.api.Comparison;
import io.joulegraph.api.JouleGraph;
import io.joulegraph.api.SearchOptions;
import io.joulegraph.cli.internal.option.ExitStatus;
import io.joulegraph.cli.internal.option.MaxTimeOption;
import io.joulegraph.cli.internal.option.ResultOptions;
import io.joulegraph.cli.internal.option.SettingOptions;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code joulegraph compare}. */
@Command(
    description =
        "Rank models, GPUs, plans and runtimes. Repeat --gpu, --plan or --runtime for several.",
    footer =
        "  joulegraph compare resnet.onnx --gpu a10 --gpu l4 --gpu h100 --dim batch=32 --max-time 100ms")
public final class CompareCommand implements Callable<Integer> {
  @Parameters(
      paramLabel = "MODEL",
      arity = "1..*",
      description = "The first model, GPU and plan are the baseline.")
  List<Path> models = new ArrayList<>();

  @Option(
      names = "--output",
      paramLabel = "FILE",
      description = "Write the best alternative's annotated model.")
  @Nullable Path output;

  @Mixin MaxTimeOption maxTime = new MaxTimeOption();
  @Mixin SettingOptions settings = new SettingOptions();
  @Mixin ResultOptions result = new ResultOptions();

  @Override
  public Integer call() {
    SearchOptions search = maxTime.search();
    List<JouleGraph> alternatives = new ArrayList<>();
    models.forEach(model -> alternatives.addAll(settings.each(model, UnaryOperator.identity())));
    Comparison comparison = Comparison.of(alternatives, search);
    List<Choice> ranking = comparison.ranking();
    if (output != null && !ranking.isEmpty()) {
      result.output().wrote(output, ranking.get(0).estimate().annotated().write(output));
    }
    result.show(comparison.report());
    return ranking.isEmpty() ? ExitStatus.NOT_MET : result.status(comparison.isPartial());
  }
}
