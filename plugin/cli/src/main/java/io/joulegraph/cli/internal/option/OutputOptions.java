package io.joulegraph.cli.internal.option;

import static java.util.Objects.requireNonNull;

import io.joulegraph.api.Format;
import io.joulegraph.api.Report;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Help.Ansi;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Where a command's result and its notes go. */
public final class OutputOptions {
  @Spec(Spec.Target.MIXEE)
  @Nullable CommandSpec command;

  @Option(
      names = "--format",
      paramLabel = "text|json|csv",
      description = "How to print the result. Default: text.")
  Printed printed = Printed.TEXT;

  /** The formats that suit standard output. */
  enum Printed {
    TEXT,
    JSON,
    CSV
  }

  public void print(Report report) {
    Format format = Format.valueOf(printed.name());
    // Ansi.AUTO looks for a terminal, and honours NO_COLOR.
    if (format == Format.TEXT && Ansi.AUTO.enabled() && !"dumb".equals(System.getenv("TERM"))) {
      line().getOut().append(Highlighter.paint(report.as(format))).flush();
    } else {
      report.print(format, line().getOut());
    }
    report.notes(format).forEach(this::note);
  }

  /** Prints text that comes before a text result. Beside JSON or CSV it goes to standard error. */
  void preface(String text) {
    (printed == Printed.TEXT ? line().getOut() : line().getErr()).println(text);
  }

  /** Says that a file was written, after any sentences on how. */
  public void wrote(Path file, List<String> notes) {
    notes.forEach(this::note);
    note("Wrote " + file + ".");
  }

  /** Says something on standard error, which keeps the result clean for programs. */
  public void note(String sentence) {
    line().getErr().println(Report.printable(sentence));
  }

  private CommandLine line() {
    return requireNonNull(command).commandLine();
  }
}
