package io.joulegraph.cli.internal.command;

import io.joulegraph.api.Calibration;
import io.joulegraph.api.MeasurementSet;
import io.joulegraph.cli.internal.option.ExitStatus;
import io.joulegraph.cli.internal.option.OutputOptions;
import io.joulegraph.cost.BadInputException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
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
    MeasurementSet all = MeasurementSet.read(files);
    MeasurementSet rows = gpu == null ? all : all.on(gpu);
    rows.checkOutput(output);
    Calibration calibration =
        fit ? rows.fit() : meterError == null ? rows.calibrate() : rows.calibrate(meterError);
    outputOptions.print(calibration.write(output));
    return ExitStatus.DONE;
  }
}
