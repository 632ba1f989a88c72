package io.joulegraph.report.internal.measuring;

import io.joulegraph.cost.calibration.internal.CalibrationResult;
import io.joulegraph.cost.calibration.internal.CalibrationResult.GpuSummary;
import io.joulegraph.cost.calibration.internal.MeanErrors;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.report.internal.Columns;
import io.joulegraph.report.internal.Csv;
import io.joulegraph.report.internal.Json;
import io.joulegraph.report.internal.ResultWriter;
import io.joulegraph.report.internal.TextTable;
import io.joulegraph.report.internal.Units;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.Function;

/** The result of {@code calibrate}. */
public record CalibrationReport(CalibrationResult calibration, Optional<Path> output)
    implements ResultWriter {
  private static final int MOST_LISTED = 15;

  @Override
  public String text() {
    TextTable table = new TextTable("lrrrrr");
    table.row("GPU", "kernel rows", "composite rows", "ready rows", "time off by", "energy off by");
    for (GpuSummary part : calibration.gpus()) {
      table.row(
          part.gpu(),
          part.kernelRows(),
          part.compositeRows(),
          part.readyRows(),
          change(part, MeanErrors::time),
          change(part, MeanErrors::energy));
    }
    List<String> rejected = new ArrayList<>();
    calibration.rejected().stream()
        .limit(MOST_LISTED)
        .forEach(row -> rejected.add(row.place() + ": " + row.reason() + "."));
    int more = calibration.rejected().size() - MOST_LISTED;
    if (more > 0) {
      rejected.add("and " + more + " more, which --format json lists.");
    }
    return UserText.printable(outcome())
        + "\n\n"
        + table
        + (calibration.fitted()
            ? "\nOff by: the mean absolute error on these rows before and after the fit, which has seen them.\n"
            : "\nOff by: the mean absolute error of the kernel model alone on these rows.\n")
        + TextTable.list("Left out", rejected);
  }

  private String outcome() {
    String signatures = Units.count(calibration.signatures(), "signature");
    if (output.isEmpty()) {
      return calibration.fitted() ? "Fitted a GPU file." : "Found " + signatures + ".";
    }
    return calibration.fitted()
        ? "Wrote the fitted GPU file " + output.get() + ". Pass it to --gpu."
        : "Wrote " + signatures + " to " + output.get() + ". Pass it to --signatures.";
  }

  private static String change(GpuSummary part, Function<MeanErrors, OptionalDouble> quantity) {
    Function<MeanErrors, String> percent =
        errors -> Units.percent(quantity.apply(errors).orElseThrow(), 1);
    return quantity.apply(part.before()).isEmpty()
        ? "-"
        : percent.apply(part.before())
            + part.after().map(after -> " -> " + percent.apply(after)).orElse("");
  }

  @Override
  public void json(Json json) {
    json.put("kind", calibration.fitted() ? "gpu" : "signatures")
        .put("output", output.map(Path::toString).orElse(""))
        .put("signatures", calibration.signatures());
    json.objects("gpus", calibration.gpus(), part -> gpu(json, part));
    json.objects(
        "left_out",
        calibration.rejected(),
        row ->
            json.put("file", row.place().file())
                .put("line", row.place().line())
                .put("reason", row.reason()));
    json.put("warnings", calibration.notes());
  }

  private static void gpu(Json json, GpuSummary part) {
    errors(counts("id").json(json, part), "error_before", part.before());
    part.after().ifPresent(after -> errors(json, "error_after", after));
  }

  private static void errors(Json json, String key, MeanErrors errors) {
    json.begin(key).put("time", boxed(errors.time())).put("energy", boxed(errors.energy())).end();
  }

  @Override
  public void csv(Csv csv) {
    counts("gpu")
        .add("time_error_before", part -> boxed(part.before().time()))
        .add("energy_error_before", part -> boxed(part.before().energy()))
        .add("time_error_after", part -> part.after().flatMap(after -> boxed(after.time())))
        .add("energy_error_after", part -> part.after().flatMap(after -> boxed(after.energy())))
        .csv(csv, calibration.gpus());
  }

  private static Columns<GpuSummary> counts(String gpuKey) {
    return new Columns<GpuSummary>()
        .add(gpuKey, GpuSummary::gpu)
        .add("kernel_rows", GpuSummary::kernelRows)
        .add("composite_rows", GpuSummary::compositeRows)
        .add("ready_rows", GpuSummary::readyRows);
  }

  @Override
  public List<String> notes() {
    List<String> notes = new ArrayList<>(calibration.notes());
    int rejected = calibration.rejected().size();
    if (rejected > 0) {
      String rows = rejected + (rejected == 1 ? " row was" : " rows were");
      String first = calibration.rejected().get(0).place().toString();
      notes.add("joulegraph: " + rows + " left out; the first is " + first + ".");
    }
    return notes;
  }

  private static Optional<Double> boxed(OptionalDouble value) {
    return value.stream().boxed().findFirst();
  }
}
