package io.joulegraph.cli.internal.option;

import io.joulegraph.api.Format;
import io.joulegraph.api.Report;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** What can be shown of any scheduled run: a page, a trace and samples. */
public final class RunOptions {
  public @Mixin OutputOptions output = new OutputOptions();

  @Option(
      names = "--report",
      paramLabel = "FILE",
      description = "Write the result as one HTML page, which works offline.")
  @Nullable Path page;

  @Option(
      names = "--trace",
      paramLabel = "FILE",
      description = "Write the timeline and power as a Chrome trace, for Perfetto.")
  @Nullable Path trace;

  @Option(
      names = "--samples",
      paramLabel = "N",
      description = "Also simulate N runs, and give their quantiles in text and JSON.")
  @Nullable Integer samples;

  @Option(
      names = "--seed",
      paramLabel = "N",
      description = "The seed of the simulation. Default: 1.")
  @Nullable Long seed;

  /** Writes the files that were asked for, and prints the result. */
  public void show(Report given) {
    Report report =
        samples == null ? given : given.samples(samples, Objects.requireNonNullElse(seed, 1L));
    write(report, Format.TRACE, trace);
    write(report, Format.HTML, page);
    output.print(report);
    if (samples == null && seed != null) {
      output.note("joulegraph: --seed has no effect without --samples.");
    }
  }

  private void write(Report report, Format format, @Nullable Path file) {
    if (file != null) {
      report.write(format, file);
      output.wrote(file, List.of());
    }
  }
}
