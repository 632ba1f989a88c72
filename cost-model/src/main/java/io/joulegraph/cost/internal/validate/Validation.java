package io.joulegraph.cost.internal.validate;

import io.joulegraph.cost.calculus.Confidence;
import io.joulegraph.cost.internal.library.Library;
import io.joulegraph.cost.internal.measurement.Measurements;
import io.joulegraph.cost.library.SignatureLibrary;
import io.joulegraph.cost.pricing.Gpu;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/**
 * The result of holding measurements against predictions.
 *
 * @param findings in the order of their rows
 * @param tests how many tests share the chance of a false alarm
 * @param parts how many pieces of work were not tested, since others were predicted from them
 * @param library the given library with the measurements that can be trusted, and their edges
 */
public record Validation(
    List<Finding> findings,
    int tests,
    int parts,
    Confidence confidence,
    Library library,
    List<String> notes) {
  /**
   * Model rows must be lowered, with their launches in order. {@code gpus} resolves names and ids.
   */
  public static Validation of(
      Measurements rows,
      Function<String, Gpu> gpus,
      Optional<SignatureLibrary> library,
      Confidence confidence) {
    return new Validator(rows, gpus, library, confidence).result();
  }

  public List<Finding> deviations() {
    return findings.stream().filter(finding -> finding.status().isDeviation()).toList();
  }
}
