package io.joulegraph.cli.internal;

import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.report.internal.GpusReport;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** {@code joulegraph gpus}. */
@Command(
    description = "List the GPUs that joulegraph knows, and how well.",
    footer = "  joulegraph gpus --format json")
final class GpusCommand implements Runnable {
  @Mixin OutputOptions outputOptions = new OutputOptions();

  @Override
  public void run() {
    outputOptions.print(new GpusReport(Gpu.all()));
  }
}
