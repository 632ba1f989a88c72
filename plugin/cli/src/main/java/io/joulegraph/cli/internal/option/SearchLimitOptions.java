package io.joulegraph.cli.internal.option;

import static java.util.Objects.requireNonNull;

import io.joulegraph.api.SearchOptions;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** How long a search may take. It shows its progress where standard error is a terminal. */
public final class SearchLimitOptions {
  @Spec(Spec.Target.MIXEE)
  @Nullable CommandSpec command;

  @Option(
      names = "--time-limit",
      paramLabel = "TIME",
      description = "Stop searching after this long, such as 30s, and give the best so far.")
  @Nullable String timeLimit;

  @Mixin MaxTimeOption maxTime = new MaxTimeOption();

  public boolean hasMaxTime() {
    return maxTime.maxTime != null;
  }

  public <T> T watched(Function<SearchOptions, T> search) {
    SearchOptions options = maxTime.search();
    if (timeLimit != null) {
      // Here a bare number can only mean seconds.
      options = options.timeLimit(timeLimit.matches(".*[0-9.]\\s*") ? timeLimit + "s" : timeLimit);
    }
    ProgressLine line =
        new ProgressLine(requireNonNull(command).commandLine().getErr(), System::nanoTime);
    try {
      return search.apply(onTerminal() ? options.progress(line::reached) : options);
    } finally {
      line.wipe();
    }
  }

  /** Java can tell only whether input and output both are terminals, so the launcher says. */
  private static boolean onTerminal() {
    String told = System.getProperty("joulegraph.terminal");
    return told == null ? System.console() != null : Boolean.parseBoolean(told);
  }
}
