package io.joulegraph.cost.calibration.internal.validate;

import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.library.SignatureLibrary;
import io.joulegraph.cost.library.internal.LibraryData;
import io.joulegraph.cost.measurement.internal.Measurements;
import io.joulegraph.cost.pricing.Gpu;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/**
 * The result of testing measurements against predictions.
 *
 * @param findings in the order of their rows
 * @param tests how many tests share the chance of a false alarm
 * @param parts how many pieces of work were not tested, since others were predicted from them
 * @param library the given library with the measurements that can be trusted, and their edges
 */
public record ValidationResult(
    List<ValidationFinding> findings,
    int tests,
    int parts,
    Confidence confidence,
    LibraryData library,
    List<String> notes) {
  /**
   * Model rows must be lowered, with their launches in order. {@code gpus} resolves names and ids.
   */
  public static ValidationResult of(
      Measurements rows,
      Function<String, Gpu> gpus,
      Optional<SignatureLibrary> library,
      Confidence confidence) {
    return new Validator(rows, gpus, library, confidence).result();
  }

  public List<ValidationFinding> deviations() {
    return findings.stream().filter(finding -> finding.status().isDeviation()).toList();
  }
}
