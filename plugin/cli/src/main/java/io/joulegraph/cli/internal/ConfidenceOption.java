package io.joulegraph.cli.internal;

import io.joulegraph.cost.calculus.Confidence;
import picocli.CommandLine.Option;

/** How sure intervals are. */
final class ConfidenceOption {
  @Option(
      names = "--confidence",
      paramLabel = "P",
      description = "The share of runs that an interval covers. Default: 0.95.")
  double level = Confidence.DEFAULT.level();

  Confidence confidence() {
    return Confidence.gaussian(level);
  }
}
