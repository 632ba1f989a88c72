package io.joulegraph.report.internal.measuring;

import io.joulegraph.cost.calibration.internal.CalibrationResult;
import io.joulegraph.cost.calibration.internal.CalibrationResult.GpuSummary;
import io.joulegraph.cost.calibration.internal.MeanErrors;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.report.internal.Csv;
import io.joulegraph.report.internal.Json;
import io.joulegraph.report.internal.ResultWriter;
import io.joulegraph.report.internal.TextTable;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.Function;

/** The result of {@code calibrate}. */
public record CalibrationReport(CalibrationResult calibration, Optional<Path> output)
    implements ResultWriter {
  private static final int MOST_LISTED = 15;

  @Override
  public String text() {
    TextTable table =
        new TextTable("lrrrrr")
            .row(
                "GPU",
                "kernel rows",
                "composite rows",
                "ready rows",
                "time off by",
                "energy off by");
    for (GpuSummary part : calibration.gpus()) {
      table.row(
          part.gpu(),
          part.kernelRows(),
          part.compositeRows(),
          part.readyRows(),
          change(part, MeanErrors::time),
          change(part, MeanErrors::energy));
    }
    List<String> rejected =
        new ArrayList<>(
            calibration.rejected().stream()
                .limit(MOST_LISTED)
                .map(row -> row.place() + ": " + row.reason() + ".")
                .toList());
    if (calibration.rejected().size() > MOST_LISTED) {
      rejected.add(
          "and "
              + (calibration.rejected().size() - MOST_LISTED)
              + " more, which --format json lists.");
    }
    int count = calibration.signatures();
    String signatures = count + (count == 1 ? " signature" : " signatures");
    return output
            .map(
                file ->
                    calibration.fitted()
                        ? "Wrote the fitted GPU file " + file + ". Pass it to --gpu."
                        : "Wrote " + signatures + " to " + file + ". Pass it to --signatures.")
            .map(UserText::printable)
            .orElse(calibration.fitted() ? "Fitted a GPU file." : "Found " + signatures + ".")
        + "\n\n"
        + table
        + (calibration.fitted()
            ? "\nOff by: the mean absolute error on these rows before and after the fit, which has seen them.\n"
            : "\nOff by: the mean absolute error of the kernel model alone on these rows.\n")
        + TextTable.list("Left out", rejected);
  }

  private static String change(GpuSummary part, Function<MeanErrors, OptionalDouble> quantity) {
    OptionalDouble before = quantity.apply(part.before());
    return before.isEmpty()
        ? "-"
        : percent(before)
            + part.after().map(after -> " -> " + percent(quantity.apply(after))).orElse("");
  }

  private static String percent(OptionalDouble error) {
    return String.format(Locale.ROOT, "%.1f%%", 100 * error.orElseThrow());
  }

  @Override
  public void json(Json json) {
    json.put("kind", calibration.fitted() ? "gpu" : "signatures")
        .put("output", output.map(Path::toString).orElse(""))
        .put("signatures", calibration.signatures())
        .objects(
            "gpus",
            calibration.gpus(),
            part -> {
              json.put("id", part.gpu())
                  .put("kernel_rows", part.kernelRows())
                  .put("composite_rows", part.compositeRows())
                  .put("ready_rows", part.readyRows());
              miss(json, "error_before", part.before());
              part.after().ifPresent(after -> miss(json, "error_after", after));
            })
        .objects(
            "left_out",
            calibration.rejected(),
            row ->
                json.put("file", row.place().file())
                    .put("line", row.place().line())
                    .put("reason", row.reason()))
        .texts("warnings", calibration.notes());
  }

  private static void miss(Json json, String key, MeanErrors miss) {
    json.object(
        key,
        () -> {
          miss.time().ifPresent(error -> json.put("time", error));
          miss.energy().ifPresent(error -> json.put("energy", error));
        });
  }

  @Override
  public void csv(Csv csv) {
    csv.row(
        "gpu",
        "kernel_rows",
        "composite_rows",
        "ready_rows",
        "time_error_before",
        "energy_error_before",
        "time_error_after",
        "energy_error_after");
    for (GpuSummary part : calibration.gpus()) {
      MeanErrors after =
          part.after().orElse(new MeanErrors(OptionalDouble.empty(), OptionalDouble.empty()));
      csv.row(
          part.gpu(),
          part.kernelRows(),
          part.compositeRows(),
          part.readyRows(),
          cell(part.before().time()),
          cell(part.before().energy()),
          cell(after.time()),
          cell(after.energy()));
    }
  }

  @Override
  public List<String> notes() {
    List<String> notes = new ArrayList<>(calibration.notes());
    int rejected = calibration.rejected().size();
    if (rejected > 0) {
      notes.add(
          "joulegraph: %s %s left out; the first is %s."
              .formatted(
                  rejected,
                  rejected == 1 ? "row was" : "rows were",
                  calibration.rejected().get(0).place()));
    }
    return notes;
  }

  private static Object cell(OptionalDouble value) {
    return value.isPresent() ? (Object) value.getAsDouble() : "";
  }
}
