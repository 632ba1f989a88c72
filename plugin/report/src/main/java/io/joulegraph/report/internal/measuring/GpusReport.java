package io.joulegraph.report.internal.measuring;

import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.cost.pricing.Gpu;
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
    json.objects(
        "gpus",
        gpus,
        gpu ->
            json.put("id", gpu.id())
                .put("name", gpu.name())
                .put("memory_bytes", gpu.memoryBytes())
                .put("boost_clock_mhz", gpu.boostClockMhz())
                .put("power_limit_w", gpu.powerLimitWatts())
                .put("source", UserText.spelling(gpu.source()))
                .put("relative_error_sd", gpu.typicalError())
                .put("basis", gpu.basis())
                .texts("relatives", gpu.relatives()));
  }

  @Override
  public void csv(Csv csv) {
    csv.row(
        "id",
        "name",
        "memory_bytes",
        "boost_clock_mhz",
        "power_limit_w",
        "source",
        "relative_error_sd",
        "basis",
        "relatives");
    for (Gpu gpu : gpus) {
      csv.row(
          gpu.id(),
          gpu.name(),
          gpu.memoryBytes(),
          gpu.boostClockMhz(),
          gpu.powerLimitWatts(),
          UserText.spelling(gpu.source()),
          gpu.typicalError(),
          gpu.basis(),
          String.join(" ", gpu.relatives()));
    }
  }
}
