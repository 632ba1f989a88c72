package io.joulegraph.cli.internal.option;

import io.joulegraph.passes.internal.budget.Quantity;
import java.util.OptionalDouble;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The time limit that a ranking is made under. */
public final class TimeLimitOption {
  @Option(
      names = "--max-time",
      paramLabel = "TIME",
      description = "Leave out what takes longer, such as 40ms.")
  @Nullable String maxTime;

  public OptionalDouble seconds() {
    return maxTime == null
        ? OptionalDouble.empty()
        : OptionalDouble.of(Quantity.TIME.parse(maxTime));
  }
}
