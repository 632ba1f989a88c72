package io.joulegraph.cli.internal.option;

import static java.util.Objects.requireNonNull;

import io.joulegraph.api.internal.Analysis;
import io.joulegraph.api.internal.store.Annotating;
import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.internal.text.FileErrors;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.passes.internal.budget.Limit;
import io.joulegraph.report.internal.Format;
import io.joulegraph.report.internal.Highlighter;
import io.joulegraph.report.internal.Report;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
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
  Format format = Format.TEXT;

  public void print(Report report) {
    PrintWriter out = requireNonNull(command).commandLine().getOut();
    // Ansi.AUTO looks for a terminal, and honours NO_COLOR.
    if (format == Format.TEXT && Ansi.AUTO.enabled() && !"dumb".equals(System.getenv("TERM"))) {
      out.append(Highlighter.paint(report.text())).flush();
    } else {
      report.print(format, out);
    }
  }

  public void annotate(Analysis analysis, List<Limit> budget, Path output) {
    Annotating.write(analysis, budget, output).forEach(this::note);
    note("Wrote " + output + ".");
  }

  /** For an output of another kind than the inputs, which writing over one would destroy. */
  public static void refuseToOverwrite(@Nullable Path output, @Nullable Path... inputs) {
    for (Path input : inputs) {
      try {
        if (output != null
            && input != null
            && Files.exists(output)
            && Files.exists(input)
            && Files.isSameFile(output, input)) {
          throw new BadInputException(
              "Cannot write " + output + ": it is an input. Name another file.");
        }
      } catch (IOException e) {
        throw new BadInputException(
            "Cannot write " + output + ": " + FileErrors.reason(e) + ".", e);
      }
    }
  }

  /** Says something on standard error, which keeps the result clean for programs. */
  public void note(String sentence) {
    requireNonNull(command).commandLine().getErr().println(UserText.printable(sentence));
  }
}
