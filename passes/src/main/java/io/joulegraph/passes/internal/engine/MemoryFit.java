package io.joulegraph.passes.internal.engine;

import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.cost.pricing.Gpu;
import java.util.Locale;
import java.util.Optional;

/**
 * What a result says of memory before anything else.
 *
 * @param fits whether what the result offers fits in its GPUs' memory
 * @param warning a sentence on what does not, which may be only a baseline or an alternative
 */
public record MemoryFit(boolean fits, Optional<String> warning) {
  public static final MemoryFit FITS = new MemoryFit(true, Optional.empty());
  private static final double GB = 1e9;

  public static MemoryFit of(EstimateResult result) {
    return of("The model", result);
  }

  /** The subject opens the warning. */
  public static MemoryFit of(String subject, EstimateResult result) {
    if (result.fits()) {
      return FITS;
    }
    int stage = result.compiled().tightestStage();
    Gpu gpu = result.first().stages().get(stage).gpu();
    double needed = (double) result.compiled().memory(stage).totalBytes() / GB;
    double capacity = (double) gpu.memoryBytes() / GB;
    String size = needed - capacity < 0.1 ? "%.4f GB" : "%.1f GB";
    return new MemoryFit(
        false,
        Optional.of(
            String.format(
                Locale.ROOT,
                "%s does not fit in memory: it needs "
                    + size
                    + " on %s %s, which has "
                    + size
                    + ".",
                subject,
                needed,
                result.plan().sizes().gpus() > 1 ? "its fullest" : "the",
                gpu.id(),
                capacity)));
  }

  /** Of the best that a search found, and failing that of what it was held against. */
  public MemoryFit orBaseline(String subject, EstimateResult baseline) {
    return fits ? new MemoryFit(true, of(subject, baseline).warning) : this;
  }

  /** The warning as a line of text; empty without one. */
  public String line() {
    return warning.map(sentence -> "WARNING: " + UserText.printable(sentence) + "\n").orElse("");
  }
}
