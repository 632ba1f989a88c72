package io.joulegraph.api;

import io.joulegraph.cost.calibration.internal.validate.ValidationResult;
import io.joulegraph.cost.internal.text.AtomicFile;
import io.joulegraph.cost.library.internal.LibraryWriter;
import io.joulegraph.report.internal.measuring.ValidationReport;
import java.nio.file.Path;
import java.util.Optional;

/** Measurements tested against predictions. */
public final class Validation {
  private final MeasurementSet measurements;
  private final ValidationResult result;

  Validation(MeasurementSet measurements, ValidationResult result) {
    this.measurements = measurements;
    this.result = result;
  }

  /** How many measurements deviate by more than noise explains. */
  public int deviations() {
    return result.deviations().size();
  }

  /**
   * Writes the signature library, with these measurements and their interactions added.
   *
   * @return the report, which then names the file
   */
  public Report write(Path file) {
    measurements.checkOutput(file);
    AtomicFile.write(file, LibraryWriter.text(result.library()));
    return new Report("validate", new ValidationReport(result, Optional.of(file)));
  }

  public Report report() {
    return new Report("validate", new ValidationReport(result, Optional.empty()));
  }
}
