package io.joulegraph.cli.internal.option;

import io.joulegraph.api.Report;
import java.util.OptionalDouble;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/**
 * What can be shown of a model's estimate. For a search, that is the best estimate that it found.
 */
public final class ResultOptions {
  @Mixin RunOptions run = new RunOptions();

  @Option(
      names = "--per-1000-queries",
      description = "Also give the watt-hours of 1,000 samples or requests.")
  boolean perThousand;

  @Option(
      names = "--price-per-kwh",
      paramLabel = "PRICE",
      description = "Also give their cost, in your currency.")
  @Nullable Double price;

  @Option(names = "--co2-per-kwh", paramLabel = "GRAMS", description = "Also give their CO2.")
  @Nullable Double co2;

  @Option(
      names = "--dump-after",
      paramLabel = "PASS",
      description =
          "Print the graph after a pass: infer, fold-layers, convert-types, fold-quantization, rewrite, lower, shard, fuse or backward.")
  @Nullable String dumpAfter;

  @Option(
      names = "--allow-partial",
      description = "Exit with 0, not 3, when some nodes are unpriced. A budget still fails.")
  boolean allowPartial;

  public OutputOptions output() {
    return run.output;
  }

  public void show(Report report) {
    if (dumpAfter != null) {
      output().preface(report.dumpAfter(dumpAfter));
    }
    OptionalDouble none = OptionalDouble.empty();
    run.show(
        perThousand || price != null || co2 != null
            ? report.per1000Queries(SettingOptions.or(price, none), SettingOptions.or(co2, none))
            : report);
  }

  /** The exit status of a result that met its limits. */
  public int status(boolean partial) {
    return status(partial, "the result is a lower bound");
  }

  public int status(boolean partial, String consequence) {
    if (partial) {
      output().note("joulegraph: some nodes are unpriced, so " + consequence + ".");
    }
    return partial && !allowPartial ? ExitStatus.PARTIAL : ExitStatus.DONE;
  }
}
