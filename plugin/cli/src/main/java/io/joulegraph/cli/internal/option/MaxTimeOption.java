package io.joulegraph.cli.internal.option;

import io.joulegraph.api.SearchOptions;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The time limit that a ranking is made under. */
public final class MaxTimeOption {
  @Option(
      names = "--max-time",
      paramLabel = "TIME",
      description = "Leave out what takes longer, such as 40ms.")
  @Nullable String maxTime;

  public SearchOptions search() {
    return maxTime == null ? SearchOptions.DEFAULT : SearchOptions.DEFAULT.maxTime(maxTime);
  }
}
