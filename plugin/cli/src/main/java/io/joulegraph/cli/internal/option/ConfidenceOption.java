package io.joulegraph.cli.internal.option;

import io.joulegraph.cost.calculus.Confidence;
import picocli.CommandLine.Option;

/** How sure intervals are. */
public final class ConfidenceOption {
  @Option(
      names = "--confidence",
      paramLabel = "P",
      description = "The share of runs that an interval covers. Default: 0.95.")
  double level = Confidence.DEFAULT.level();

  public Confidence confidence() {
    return Confidence.gaussian(level);
  }
}
