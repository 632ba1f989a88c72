package io.joulegraph.cli.internal.command;

import io.joulegraph.api.internal.Analysis;
import io.joulegraph.api.internal.KernelList;
import io.joulegraph.api.internal.LoadedModel;
import io.joulegraph.cli.internal.option.ConfidenceOption;
import io.joulegraph.cli.internal.option.ModelOptions;
import io.joulegraph.cli.internal.option.OutputOptions;
import io.joulegraph.cli.internal.option.PartialOption;
import io.joulegraph.cli.internal.option.PlanOptions;
import io.joulegraph.cli.internal.option.TargetOptions;
import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.internal.text.AtomicFile;
import io.joulegraph.passes.internal.plan.PlanSettings;
import io.joulegraph.report.internal.Format;
import io.joulegraph.report.internal.measuring.KernelsReport;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code joulegraph kernels}. */
@Command(
    description = "List the kernels worth measuring, and write a one-kernel ONNX model for each.",
    footer = {
      "  joulegraph kernels bert.onnx --gpu h100 --dtype fp16 --dim sequence=512 --output kernels",
      "  python -m joulegraph.measure kernels --output runs.csv"
    })
public final class KernelsCommand implements Callable<Integer> {
  private static final String LIST = "kernels.json";

  @Parameters(paramLabel = "MODEL", description = "The model. Its weights need not be there.")
  Path model = Path.of("");

  @Option(
      names = "--output",
      paramLabel = "DIR",
      description = "Write the models and their list, " + LIST + ", into this folder.")
  @Nullable Path output;

  @Option(
      names = "--top",
      paramLabel = "N",
      description = "Keep only the N with the most variance.")
  int top = Integer.MAX_VALUE;

  @Mixin TargetOptions targetOptions = new TargetOptions();
  @Mixin ModelOptions modelOptions = new ModelOptions();
  @Mixin PlanOptions planOptions = new PlanOptions();
  @Mixin ConfidenceOption confidenceOption = new ConfidenceOption();
  @Mixin OutputOptions outputOptions = new OutputOptions();
  @Mixin PartialOption partialOption = new PartialOption();

  @Override
  public Integer call() {
    if (top < 1) {
      throw new BadInputException("--top must be at least 1, but is " + top + ".");
    }
    Optional<PlanSettings> plan = planOptions.settings();
    Analysis analysis =
        Analysis.run(
            LoadedModel.read(model),
            modelOptions.pipeline(),
            targetOptions.target(plan),
            confidenceOption.confidence(),
            plan);
    KernelsReport report = new KernelsReport(KernelList.of(analysis, top));
    if (output != null) {
      write(report, output);
    }
    outputOptions.print(report);
    return partialOption.status(
        analysis.estimate().isPartial(), "their kernels are not listed", outputOptions);
  }

  private void write(KernelsReport report, Path folder) {
    for (KernelList.Kernel kernel : report.list().kernels()) {
      OutputOptions.refuseToOverwrite(folder.resolve(kernel.file()), model);
    }
    report.list().writeModels(folder);
    StringWriter list = new StringWriter();
    report.print(Format.JSON, new PrintWriter(list));
    AtomicFile.write(folder.resolve(LIST), list.toString());
    outputOptions.note("Wrote " + folder.resolve(LIST) + " and the models that it lists.");
  }
}
