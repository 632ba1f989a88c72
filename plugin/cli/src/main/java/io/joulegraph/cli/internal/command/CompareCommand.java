package io.joulegraph.cli.internal.command;

import io.joulegraph.api.internal.Analysis;
import io.joulegraph.api.internal.LoadedModel;
import io.joulegraph.api.internal.Target;
import io.joulegraph.api.internal.decide.Comparison;
import io.joulegraph.cli.internal.option.ConfidenceOption;
import io.joulegraph.cli.internal.option.ExitStatus;
import io.joulegraph.cli.internal.option.ModelOptions;
import io.joulegraph.cli.internal.option.OutputOptions;
import io.joulegraph.cli.internal.option.PageOptions;
import io.joulegraph.cli.internal.option.PartialOption;
import io.joulegraph.cli.internal.option.PlanOptions;
import io.joulegraph.cli.internal.option.TargetOptions;
import io.joulegraph.cli.internal.option.TimeLimitOption;
import io.joulegraph.graph.internal.DeclaredType;
import io.joulegraph.graph.internal.bind.Bindings;
import io.joulegraph.passes.internal.Pipeline;
import io.joulegraph.passes.internal.plan.PlanSettings;
import io.joulegraph.report.internal.decision.CompareReport;
import io.joulegraph.report.internal.page.Subject;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** {@code joulegraph compare}. */
@Command(
    description = "Rank models, GPUs and plans side by side. Repeat --gpu and --plan for several.",
    footer =
        "  joulegraph compare resnet.onnx --gpu a10 --gpu l4 --gpu h100 --dim batch=32 --max-time 100ms")
public final class CompareCommand implements Callable<Integer> {
  @Parameters(
      paramLabel = "MODEL",
      arity = "1..*",
      description = "The first model, GPU and plan are the baseline.")
  List<Path> models = new ArrayList<>();

  @Mixin TargetOptions targetOptions = new TargetOptions();
  @Mixin ModelOptions modelOptions = new ModelOptions();
  @Mixin PlanOptions planOptions = new PlanOptions();
  @Mixin TimeLimitOption timeLimitOption = new TimeLimitOption();
  @Mixin ConfidenceOption confidenceOption = new ConfidenceOption();
  @Mixin OutputOptions outputOptions = new OutputOptions();
  @Mixin PageOptions pageOptions = new PageOptions();
  @Mixin PartialOption partialOption = new PartialOption();

  @Override
  public Integer call() {
    OptionalDouble maxSeconds = timeLimitOption.seconds();
    List<Target> targets = targetOptions.targets();
    List<Optional<PlanSettings>> plans = planOptions.each();
    List<LoadedModel> loaded = models.stream().map(LoadedModel::read).toList();
    Map<String, Analysis> analyses = new LinkedHashMap<>();
    for (LoadedModel model : loaded) {
      Pipeline pipeline = forModel(modelOptions.pipeline(), model, loaded);
      for (Target target : targets) {
        for (int plan = 0; plan < plans.size(); plan++) {
          String name =
              name(model.file(), models)
                  + " on "
                  + target.gpu().id()
                  + (plans.size() > 1
                      ? " with " + name(planOptions.files.get(plan), planOptions.files)
                      : "");
          analyses.put(
              analyses.containsKey(name) ? name + " (" + (analyses.size() + 1) + ")" : name,
              Analysis.run(
                  model, pipeline, target, confidenceOption.confidence(), plans.get(plan)));
        }
      }
    }
    Comparison comparison =
        Comparison.of(analyses, models.size() == 2 && analyses.size() == 2, maxSeconds);
    CompareReport report = new CompareReport(comparison);
    pageOptions.write(report, () -> best(comparison));
    outputOptions.print(report);
    if (analyses.values().stream().map(Analysis::samples).distinct().count() > 1) {
      outputOptions.note(
          "joulegraph: the alternatives process different numbers of samples, so they do not do the same work.");
    }
    return comparison.ranking().best().isEmpty()
        ? ExitStatus.NOT_MET
        : partialOption.status(comparison.isPartial(), outputOptions);
  }

  /**
   * Leaves out the dimensions that only other models have. One that none has stays, to be refused.
   */
  private static Pipeline forModel(Pipeline pipeline, LoadedModel model, List<LoadedModel> all) {
    Bindings bindings = pipeline.bindings();
    Map<String, Long> sizes = new LinkedHashMap<>(bindings.dimensions());
    sizes
        .keySet()
        .removeIf(name -> !has(model, name) && all.stream().anyMatch(other -> has(other, name)));
    return pipeline.withBindings(
        new Bindings(sizes, bindings.shapes(), bindings.values(), bindings.tripCounts()));
  }

  private static boolean has(LoadedModel model, String dimension) {
    return model.model().graph().declared().values().stream()
        .anyMatch(
            type ->
                type instanceof DeclaredType.OfTensor tensor
                    && tensor.dimensions() != null
                    && tensor.dimensions().contains(new DeclaredType.Symbol(dimension)));
  }

  private static Subject best(Comparison comparison) {
    return comparison.ranking().best().stream()
        .findFirst()
        .map(entry -> Subject.of(entry.analysis()).called(entry.alternative().name()))
        .orElseGet(() -> Subject.of(comparison.baseline()).called("the baseline"));
  }

  /** The file's name alone, where that tells it from the others. */
  private static String name(Path file, List<Path> all) {
    return String.valueOf(
        all.stream().map(Path::getFileName).distinct().count() == all.stream().distinct().count()
            ? file.getFileName()
            : file);
  }
}
