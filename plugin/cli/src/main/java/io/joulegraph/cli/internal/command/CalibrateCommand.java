package io.joulegraph.cli.internal.command;

import io.joulegraph.api.internal.MeasuredModels;
import io.joulegraph.api.internal.Target;
import io.joulegraph.cli.internal.option.ExitStatus;
import io.joulegraph.cli.internal.option.OutputOptions;
import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calibration.internal.CalibrationResult;
import io.joulegraph.cost.calibration.internal.GpuResolver;
import io.joulegraph.cost.internal.text.AtomicFile;
import io.joulegraph.cost.internal.text.FileErrors;
import io.joulegraph.cost.library.internal.LibraryData;
import io.joulegraph.cost.measurement.internal.MeasurementCsv;
import io.joulegraph.cost.measurement.internal.Measurements;
import io.joulegraph.report.internal.measuring.CalibrationReport;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code joulegraph calibrate}. */
@Command(
    description = "Turn your measurements into a signature library or a fitted GPU file.",
    footer = {
      "  joulegraph calibrate runs.csv --output signatures.json",
      "  joulegraph calibrate runs.csv --fit --output my-h100.json",
      "where runs.csv is like this (docs/calibration.md has every column):",
      "  gpu,element,time_ms,power_w",
      "  h100,gemm bf16 m=4096 n=4096 k=4096,0.21,690"
    })
public final class CalibrateCommand implements Callable<Integer> {
  private static final double MOST_METER_ERROR = 0.5;

  @Parameters(paramLabel = "FILE", arity = "1..*", description = "Measurement CSV files.")
  List<Path> files = new ArrayList<>();

  @Option(
      names = "--output",
      paramLabel = "FILE",
      required = true,
      description = "The JSON file to write.")
  Path output = Path.of("");

  @Option(
      names = "--fit",
      description = "Fit the kernel model and write a GPU file, not a signature library.")
  boolean fit;

  @Option(
      names = "--gpu",
      paramLabel = "ID|FILE",
      description = "Use only this GPU's rows; with a GPU file, start from that file.")
  @Nullable String gpu;

  @Option(
      names = "--meter-error",
      paramLabel = "SD",
      description =
          "For a library: the relative standard deviation of the meter's gain. Default: 0.029, NVML's.")
  @Nullable Double meterError;

  @Mixin OutputOptions outputOptions = new OutputOptions();

  @Override
  public Integer call() {
    if (meterError != null && fit) {
      throw new BadInputException(
          "--meter-error belongs to a signature library. Drop it, or drop --fit.");
    }
    double meter = meterError == null ? LibraryData.NVML_ERROR : meterError;
    if (!(meter >= 0 && meter <= MOST_METER_ERROR)) {
      throw new BadInputException(
          "--meter-error must be a fraction from 0 to 0.5, such as 0.01 for 1%.");
    }
    AtomicFile.checkWritable(output);
    GpuResolver names = new GpuResolver(Optional.ofNullable(gpu).map(Target::gpu));
    Measurements all = MeasurementCsv.read(files);
    protectInputs(output, files, all, gpu);
    Measurements rows = names.select(all);
    MeasuredModels models = new MeasuredModels();
    CalibrationResult calibration =
        fit
            ? CalibrationResult.fit(rows.lowered(models::counted), names)
            : CalibrationResult.library(rows.lowered(models::inOrder), names, meter);
    AtomicFile.write(output, calibration.text());
    calibration.notes().forEach(outputOptions::note);
    int rejected = calibration.rejected().size();
    if (rejected > 0) {
      outputOptions.note(
          "joulegraph: "
              + rejected
              + (rejected == 1 ? " row was" : " rows were")
              + " left out; the first is "
              + calibration.rejected().get(0).place()
              + ".");
    }
    outputOptions.print(new CalibrationReport(calibration, output));
    return ExitStatus.DONE;
  }

  static void protectInputs(
      Path output, List<Path> files, Measurements rows, @Nullable String gpu) {
    Set<Path> inputs = new LinkedHashSet<>(files);
    rows.models().forEach(row -> inputs.add(row.model().file()));
    if (gpu != null) {
      inputs.add(Path.of(gpu));
    }
    // A shell pattern after a forgotten output name puts a measurement file here.
    boolean measurements = output.toString().toLowerCase(Locale.ROOT).endsWith(".csv");
    if (measurements || inputs.stream().anyMatch(input -> isOutput(input, output))) {
      throw new BadInputException(
          "--output "
              + output
              + (measurements ? " is named like a measurement file" : " is one of the inputs")
              + ". Name another file, such as calibrated.json.");
    }
  }

  private static boolean isOutput(Path input, Path output) {
    try {
      return Files.exists(input) && Files.exists(output) && Files.isSameFile(input, output);
    } catch (IOException e) {
      throw new BadInputException("Cannot read " + input + ": " + FileErrors.reason(e) + ".", e);
    }
  }
}
