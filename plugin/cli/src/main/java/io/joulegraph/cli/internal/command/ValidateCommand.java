package io.joulegraph.cli.internal.command;

import io.joulegraph.api.internal.MeasuredModels;
import io.joulegraph.api.internal.Target;
import io.joulegraph.cli.internal.option.ConfidenceOption;
import io.joulegraph.cli.internal.option.ExitStatus;
import io.joulegraph.cli.internal.option.OutputOptions;
import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calibration.internal.GpuResolver;
import io.joulegraph.cost.calibration.internal.validate.ValidationResult;
import io.joulegraph.cost.internal.text.AtomicFile;
import io.joulegraph.cost.library.SignatureLibrary;
import io.joulegraph.cost.library.internal.LibraryWriter;
import io.joulegraph.cost.measurement.internal.MeasurementCsv;
import io.joulegraph.cost.measurement.internal.Measurements;
import io.joulegraph.report.internal.measuring.ValidationReport;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code joulegraph validate}. */
@Command(
    description = "Test measurements against predictions, and find where a deviation lies.",
    footer = {
      "  joulegraph validate fixtures/measurements/planted-pair.csv --output signatures.json",
      "The exit status is 1 if there is a deviation."
    })
public final class ValidateCommand implements Callable<Integer> {
  @Parameters(
      paramLabel = "FILE",
      arity = "1..*",
      description = "Measurement CSV files: wholes, their parts, and repeats.")
  List<Path> files = new ArrayList<>();

  @Option(
      names = "--gpu",
      paramLabel = "ID|FILE",
      description = "Use only this GPU's rows; with a GPU file, predict from that file.")
  @Nullable String gpu;

  @Option(
      names = "--signatures",
      paramLabel = "FILE",
      description = "A signature library to predict from.")
  @Nullable Path signatures;

  @Option(
      names = "--output",
      paramLabel = "FILE",
      description = "Write that library with these measurements and their interactions added.")
  @Nullable Path output;

  @Mixin ConfidenceOption confidenceOption = new ConfidenceOption();
  @Mixin OutputOptions outputOptions = new OutputOptions();

  @Override
  public Integer call() {
    Confidence confidence = confidenceOption.confidence();
    Optional<SignatureLibrary> library =
        Optional.ofNullable(signatures).map(SignatureLibrary::read);
    GpuResolver names = new GpuResolver(Optional.ofNullable(gpu).map(Target::gpu));
    Measurements all = MeasurementCsv.read(files);
    if (output != null) {
      AtomicFile.checkWritable(output);
      CalibrateCommand.protectInputs(output, files, all, gpu);
    }
    Measurements rows = names.select(all).lowered(new MeasuredModels()::inOrder);
    ValidationResult validation = ValidationResult.of(rows, names::gpu, library, confidence);
    if (output != null) {
      AtomicFile.write(output, LibraryWriter.text(validation.library()));
    }
    outputOptions.print(new ValidationReport(validation, Optional.ofNullable(output)));
    return validation.deviations().isEmpty() ? ExitStatus.DONE : ExitStatus.NOT_MET;
  }
}
