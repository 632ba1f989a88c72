package io.joulegraph.api;

import io.joulegraph.cost.calibration.internal.CalibrationResult;
import io.joulegraph.cost.internal.text.AtomicFile;
import io.joulegraph.report.internal.measuring.CalibrationReport;
import java.nio.file.Path;
import java.util.Optional;

/** A signature library or a fitted GPU file, made from measurements. */
public final class Calibration {
  private final MeasurementSet measurements;
  private final CalibrationResult result;

  Calibration(MeasurementSet measurements, CalibrationResult result) {
    this.measurements = measurements;
    this.result = result;
  }

  /**
   * Writes the file whole or not at all, for {@link JouleGraph#signatures(Path)} or {@link
   * JouleGraph#on(String)}.
   *
   * @return the report, which then names the file
   */
  public Report write(Path file) {
    measurements.checkOutput(file);
    AtomicFile.write(file, result.text());
    return new Report("calibrate", new CalibrationReport(result, Optional.of(file)));
  }

  public Report report() {
    return new Report("calibrate", new CalibrationReport(result, Optional.empty()));
  }
}
