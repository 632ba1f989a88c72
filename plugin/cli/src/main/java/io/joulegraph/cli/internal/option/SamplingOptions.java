package io.joulegraph.cli.internal.option;

import io.joulegraph.cost.calculus.Samples;
import io.joulegraph.report.internal.estimate.Quantiles;
import java.util.Optional;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Whether to simulate runs, for the quantiles of the whole distribution. */
public final class SamplingOptions {
  @Option(
      names = "--samples",
      paramLabel = "N",
      description = "Also simulate N runs, and give their quantiles in text and JSON.")
  @Nullable Integer count;

  @Option(
      names = "--seed",
      paramLabel = "N",
      description = "The seed of the simulation. Default: 1.")
  long seed = 1;

  /** From the {@code sample} method of a term or a schedule; empty unless asked for. */
  public Optional<Quantiles> draw(BiFunction<Integer, Long, Samples> sample) {
    return Optional.ofNullable(count).map(runs -> new Quantiles(sample.apply(runs, seed), seed));
  }
}
