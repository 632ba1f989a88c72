package io.joulegraph.cli.internal;

import static java.util.Objects.requireNonNull;

import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.report.internal.Format;
import io.joulegraph.report.internal.Report;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Where a command's result and its notes go. */
final class OutputOptions {
  @Spec(Spec.Target.MIXEE)
  @Nullable CommandSpec command;

  @Option(
      names = "--format",
      paramLabel = "text|json|csv",
      description = "How to print the result. Default: text.")
  Format format = Format.TEXT;

  void print(Report report) {
    report.print(format, requireNonNull(command).commandLine().getOut());
  }

  /** Says something on standard error, which keeps the result clean for programs. */
  void note(String sentence) {
    requireNonNull(command).commandLine().getErr().println(UserText.printable(sentence));
  }
}
