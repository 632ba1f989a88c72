package io.joulegraph.cli.internal.command;

import io.joulegraph.api.MeasurementSet;
import io.joulegraph.api.Validation;
import io.joulegraph.cli.internal.option.ConfidenceOption;
import io.joulegraph.cli.internal.option.ExitStatus;
import io.joulegraph.cli.internal.option.OutputOptions;
import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.library.SignatureLibrary;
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
    MeasurementSet all = MeasurementSet.read(files);
    MeasurementSet rows = gpu == null ? all : all.on(gpu);
    if (output != null) {
      rows.checkOutput(output);
    }
    Validation validation = rows.validate(library, confidence);
    outputOptions.print(output == null ? validation.report() : validation.write(output));
    return validation.deviations() == 0 ? ExitStatus.DONE : ExitStatus.NOT_MET;
  }
}
