package io.joulegraph.cli.internal.option;

import picocli.CommandLine.Option;

/** What unpriced nodes do to the exit status. */
public final class PartialOption {
  @Option(
      names = "--allow-partial",
      description = "Exit with 0, not 3, when some nodes are unpriced.")
  boolean allowed;

  public int status(boolean partial, OutputOptions output) {
    return status(partial, "the result is a lower bound", output);
  }

  public int status(boolean partial, String consequence, OutputOptions output) {
    if (partial) {
      output.note("joulegraph: some nodes are unpriced, so " + consequence + ".");
    }
    return partial && !allowed ? ExitStatus.PARTIAL : ExitStatus.DONE;
  }
}
