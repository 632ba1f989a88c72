package io.joulegraph.cli.internal.option;

import static java.util.Objects.requireNonNull;

import io.joulegraph.cost.internal.search.Deadline;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.passes.internal.budget.Quantity;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** How long a search may take. It shows its progress where standard error is a terminal. */
public final class SearchOptions {
  @Spec(Spec.Target.MIXEE)
  @Nullable CommandSpec command;

  @Option(
      names = "--time-limit",
      paramLabel = "TIME",
      description = "Stop searching after this long, such as 30s, and give the best so far.")
  @Nullable String timeLimit;

  public <T> T watched(Function<Deadline, T> search) {
    double seconds = limitSeconds();
    ProgressLine line =
        new ProgressLine(requireNonNull(command).commandLine().getErr(), System::nanoTime);
    try {
      return search.apply(new Deadline(seconds, onTerminal() ? line : Deadline.Listener.NONE));
    } finally {
      line.wipe();
    }
  }

  /** Here a bare number can only mean seconds. */
  private double limitSeconds() {
    return timeLimit == null
        ? Double.POSITIVE_INFINITY
        : Quantity.TIME.parse(
            UserText.number(timeLimit).orElse(-1) >= 0 ? timeLimit + "s" : timeLimit);
  }

  /** Java can tell only whether input and output both are terminals, so the launcher says. */
  private static boolean onTerminal() {
    String told = System.getProperty("joulegraph.terminal");
    return told == null ? System.console() != null : Boolean.parseBoolean(told);
  }
}
