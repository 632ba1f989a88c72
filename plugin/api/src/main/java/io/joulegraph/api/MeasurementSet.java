package io.joulegraph.api;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.calibration.internal.CalibrationResult;
import io.joulegraph.cost.calibration.internal.GpuResolver;
import io.joulegraph.cost.calibration.internal.validate.ValidationResult;
import io.joulegraph.cost.library.SignatureLibrary;
import io.joulegraph.cost.library.internal.LibraryData;
import io.joulegraph.cost.measurement.internal.MeasurementCsv;
import io.joulegraph.cost.measurement.internal.Measurements;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.passes.internal.engine.MeasuredModels;
import io.joulegraph.passes.internal.pipeline.GpuTarget;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;

/** Measurement CSV files, to calibrate from or to validate. Every setting returns a new set. */
public final class MeasurementSet {
  private static final double MOST_METER_ERROR = 0.5;

  private final Measurements rows;
  private final List<Path> inputs;
  private final Optional<Gpu> gpu;

  private MeasurementSet(Measurements rows, List<Path> inputs, Optional<Gpu> gpu) {
    this.rows = rows;
    this.inputs = inputs;
    this.gpu = gpu;
  }

  public static MeasurementSet read(List<Path> files) {
    Measurements rows = JavaNames.call(() -> MeasurementCsv.read(files));
    Stream<Path> models = rows.models().stream().map(row -> row.model().file());
    List<Path> inputs = Stream.concat(files.stream(), models).distinct().toList();
    return new MeasurementSet(rows, inputs, Optional.empty());
  }

  /** Uses only this GPU's rows. With a GPU file, fits and predictions start from that file. */
  public MeasurementSet on(String nameOrFile) {
    List<Path> more = Stream.concat(inputs.stream(), Stream.of(Path.of(nameOrFile))).toList();
    return new MeasurementSet(rows, more, Optional.of(GpuTarget.find(nameOrFile)));
  }

  /** A signature library, for a meter as accurate as NVML. */
  public Calibration calibrate() {
    return calibrate(LibraryData.NVML_ERROR);
  }

  /** A signature library, for a meter whose gain has that relative standard deviation. */
  public Calibration calibrate(double meterError) {
    JavaNames.require(
        meterError >= 0 && meterError <= MOST_METER_ERROR,
        "--meter-error must be a fraction from 0 to 0.5, such as 0.01 for 1%.");
    GpuResolver names = new GpuResolver(gpu);
    return new Calibration(
        this, JavaNames.call(() -> CalibrationResult.library(inOrder(names), names, meterError)));
  }

  /** A GPU file, with the kernel model fitted to the rows. */
  public Calibration fit() {
    GpuResolver names = new GpuResolver(gpu);
    Measurements counted =
        JavaNames.call(() -> names.select(rows).lowered(new MeasuredModels()::counted));
    return new Calibration(this, JavaNames.call(() -> CalibrationResult.fit(counted, names)));
  }

  /** Tests the rows against their parts, the library if there is one, and the kernel model. */
  public Validation validate(Optional<SignatureLibrary> library, Confidence confidence) {
    GpuResolver names = new GpuResolver(gpu);
    return new Validation(
        this,
        JavaNames.call(() -> ValidationResult.of(inOrder(names), names::gpu, library, confidence)));
  }

  private Measurements inOrder(GpuResolver names) {
    return names.select(rows).lowered(new MeasuredModels()::inOrder);
  }

  /** Refuses, before long work, an output that cannot be written or that would replace an input. */
  public void checkOutput(Path file) {
    // A shell pattern after a forgotten output name puts a measurement file here.
    if (file.toString().toLowerCase(Locale.ROOT).endsWith(".csv")) {
      throw new BadInputException(
          "Cannot write %s: it is named like a measurement file. Name another file, such as calibrated.json."
              .formatted(file));
    }
    Report.checkWritable(file, inputs);
  }
}
