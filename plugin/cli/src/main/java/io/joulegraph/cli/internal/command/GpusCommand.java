package io.joulegraph.cli.internal.command;

import io.joulegraph.api.Report;
import io.joulegraph.cli.internal.option.OutputOptions;
import io.joulegraph.cost.pricing.Gpu;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** {@code joulegraph gpus}. */
@Command(
    description = "List the GPUs that joulegraph knows, and how well.",
    footer = "  joulegraph gpus --format json")
public final class GpusCommand implements Runnable {
  @Mixin OutputOptions outputOptions = new OutputOptions();

  @Override
  public void run() {
    outputOptions.print(Report.ofGpus(Gpu.all()));
  }
}
