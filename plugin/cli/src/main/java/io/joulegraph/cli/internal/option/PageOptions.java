package io.joulegraph.cli.internal.option;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.internal.text.AtomicFile;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.report.internal.Report;
import io.joulegraph.report.internal.page.Page;
import io.joulegraph.report.internal.page.Subject;
import io.joulegraph.report.internal.timeline.ChromeTrace;
import io.joulegraph.report.internal.timeline.Timeline;
import java.nio.file.Path;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** {@code --report} and {@code --trace}. A command mixes this in and calls {@link #write}. */
public final class PageOptions {
  @Spec(Spec.Target.MIXEE)
  @Nullable CommandSpec command;

  @Option(
      names = "--report",
      paramLabel = "FILE",
      description = "Write the result as one HTML page, which works offline.")
  @Nullable Path report;

  @Option(
      names = "--trace",
      paramLabel = "FILE",
      description = "Write the timeline and power as a Chrome trace, for Perfetto.")
  @Nullable Path trace;

  /** Refuses, before the command starts, a file that cannot be written or that has another use. */
  public static void check(CommandSpec command) {
    for (CommandSpec mixin : command.mixins().values()) {
      if (mixin.userObject() instanceof PageOptions options) {
        check(command, "--report", options.report);
        check(command, "--trace", options.trace);
      }
    }
  }

  private static void check(CommandSpec command, String option, @Nullable Path output) {
    if (output == null) {
      return;
    }
    AtomicFile.checkWritable(output);
    for (ArgSpec other : command.args()) {
      if (other == command.findOption(option)
          || !other.paramLabel().matches(".*(FILE|MODEL|OLD).*")) {
        continue;
      }
      for (String value : other.stringValues()) {
        Path file = Path.of(value);
        if (file.toAbsolutePath().normalize().equals(output.toAbsolutePath().normalize())) {
          throw new BadInputException(
              "Cannot write "
                  + output
                  + ": the command also "
                  + (other.isPositional() ? "reads it" : "uses it for another option")
                  + ". Give "
                  + option
                  + " another file.");
        }
        OutputOptions.refuseToOverwrite(output, file);
      }
    }
  }

  /** The subject is made only if a file was asked for. */
  public void write(Report result, Supplier<Subject> subject) {
    if (report == null && trace == null) {
      return;
    }
    Subject shown = subject.get();
    if (trace != null) {
      Timeline timeline =
          shown
              .timeline()
              .orElseThrow(
                  () ->
                      new BadInputException(
                          shown.summed()
                              ? "a trace shows one pass, and a request has many. Leave out --trace, or estimate one pass."
                              : "nothing meets the limits, so there is no schedule to trace. Leave out --trace to see why."));
      write(trace, ChromeTrace.of(timeline));
    }
    if (report != null) {
      write(report, Page.html(Objects.requireNonNull(command).name(), result, shown));
    }
  }

  private void write(Path file, String text) {
    AtomicFile.write(file, text);
    Objects.requireNonNull(command)
        .commandLine()
        .getErr()
        .println(UserText.printable("Wrote " + file + "."));
  }
}
