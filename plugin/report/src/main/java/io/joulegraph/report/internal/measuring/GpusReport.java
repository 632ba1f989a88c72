package io.joulegraph.report.internal.measuring;

import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.report.internal.Columns;
import io.joulegraph.report.internal.Csv;
import io.joulegraph.report.internal.Json;
import io.joulegraph.report.internal.ResultWriter;
import io.joulegraph.report.internal.TextTable;
import io.joulegraph.report.internal.Units;
import java.util.List;

/** The result of {@code gpus}. */
public record GpusReport(List<Gpu> gpus) implements ResultWriter {
  @Override
  public String text() {
    TextTable table =
        new TextTable("llrrrlr").row("id", "name", "memory", "boost", "limit", "source", "error");
    for (Gpu gpu : gpus) {
      table.row(
          gpu.id(),
          gpu.name(),
          Math.round(gpu.memoryBytes() / Math.pow(2, 30)) + " GiB",
          Units.plain(gpu.boostClockMhz()) + " MHz",
          Units.plain(gpu.powerLimitWatts()) + " W",
          UserText.spelling(gpu.source()),
          Math.round(100 * gpu.typicalError()) + "%");
    }
    return table
        + "\nThe error is one standard deviation of the dynamic energy of 16-bit matrix products.\n"
        + TextTable.list(
            "What each rests on",
            gpus.stream().map(gpu -> gpu.id() + ": " + restsOn(gpu)).toList());
  }

  private static String restsOn(Gpu gpu) {
    return (gpu.basis().isEmpty() ? "no measurements" : gpu.basis())
        + (gpu.relatives().isEmpty() ? "" : "; borrows from " + String.join(", ", gpu.relatives()));
  }

  @Override
  public void json(Json json) {
    json.objects("gpus", gpus, gpu -> columns().json(json, gpu));
  }

  @Override
  public void csv(Csv csv) {
    columns().csv(csv, gpus);
  }

  private static Columns<Gpu> columns() {
    return new Columns<Gpu>()
        .add("id", Gpu::id)
        .add("name", Gpu::name)
        .add("memory_bytes", Gpu::memoryBytes)
        .add("boost_clock_mhz", Gpu::boostClockMhz)
        .add("power_limit_w", Gpu::powerLimitWatts)
        .add("source", Gpu::source)
        .add("relative_error_sd", Gpu::typicalError)
        .add("basis", Gpu::basis)
        .add("relatives", Gpu::relatives);
  }
}
