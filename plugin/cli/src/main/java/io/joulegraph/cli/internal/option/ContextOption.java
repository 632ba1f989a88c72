package io.joulegraph.cli.internal.option;

import io.joulegraph.cost.context.Regime;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** How the work meets its context. */
public final class ContextOption {
  @Option(
      names = "--context",
      paramLabel = "null|cold|steady",
      description =
          "Ignore context, run once from cold, or run in a sustained loop. Default: null; in reorder, steady.")
  @Nullable String name;

  public Optional<Regime> regime() {
    return Optional.ofNullable(name).map(Regime::named);
  }
}
