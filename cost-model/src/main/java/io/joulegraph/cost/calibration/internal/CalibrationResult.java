package io.joulegraph.cost.calibration.internal;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calibration.internal.fit.GpuFit;
import io.joulegraph.cost.calibration.internal.fit.RowScreening;
import io.joulegraph.cost.library.internal.LibraryBuilder;
import io.joulegraph.cost.library.internal.LibraryData;
import io.joulegraph.cost.library.internal.LibraryWriter;
import io.joulegraph.cost.measurement.internal.Measurements;
import io.joulegraph.cost.measurement.internal.Measurements.Place;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.internal.gpu.GpuFileWriter;
import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The file that measurements make, and a summary of them.
 *
 * @param text of the signature library or the GPU file
 * @param signatures how many a library holds; 0 for a GPU file
 * @param rejected rows that were left out as impossible or unusable
 */
public record CalibrationResult(
    boolean fitted,
    String text,
    int signatures,
    List<GpuSummary> gpus,
    List<Rejected> rejected,
    List<String> notes) {
  private static final int MOST_SHOWN = 10;

  /**
   * The rows used of one GPU.
   *
   * @param before how far the GPU's file was from them
   * @param after the same for the fitted file, which has seen them
   */
  public record GpuSummary(
      String gpu,
      int kernelRows,
      int compositeRows,
      int readyRows,
      MeanErrors before,
      Optional<MeanErrors> after) {}

  /** A row and why it was left out, as a clause. */
  public record Rejected(Place place, String reason) {}

  /** A library of every possible row. Model rows must be lowered, with their launches in order. */
  public static CalibrationResult library(
      Measurements measurements, GpuResolver names, double meterError) {
    List<Rejected> rejected = new ArrayList<>();
    Measurements usable = screened(measurements, names, rejected, false);
    LibraryData library = LibraryBuilder.build(usable, names::gpu, meterError);
    List<GpuSummary> summaries = new ArrayList<>();
    for (Gpu gpu : names.in(usable)) {
      summaries.add(summary(gpu, usable.where(row -> names.gpuOf(row) == gpu), Optional.empty()));
    }
    List<String> notes = warnings(measurements, usable, names).toList();
    return new CalibrationResult(
        false, LibraryWriter.text(library), library.entries().size(), summaries, rejected, notes);
  }

  /** The file of the one GPU that the rows are of. Model rows must be lowered. */
  public static CalibrationResult fit(Measurements measurements, GpuResolver names) {
    List<Gpu> gpus = names.in(measurements);
    if (gpus.size() > 1) {
      throw new BadInputException(
          "a GPU file describes one GPU, and the rows are of "
              + gpus.stream().map(Gpu::id).collect(Collectors.joining(", "))
              + ". Choose one with --gpu.");
    }
    List<Rejected> rejected = new ArrayList<>();
    Measurements usable = screened(measurements, names, rejected, true);
    GpuFit fit = GpuFit.fit(GpuModel.of(gpus.get(0)), usable);
    List<String> notes =
        Stream.concat(warnings(measurements, usable, names), fit.notes().stream()).toList();
    GpuSummary summary = summary(gpus.get(0), usable, Optional.of(fit.gpu()));
    return new CalibrationResult(
        true, GpuFileWriter.text(fit.gpu()), 0, List.of(summary), rejected, notes);
  }

  private static Stream<String> warnings(Measurements all, Measurements usable, GpuResolver names) {
    Stream<String> units =
        usable.runs().stream()
            .flatMap(run -> RowScreening.unitWarning(names.gpuOf(run), run).stream());
    return Stream.concat(all.warnings().stream(), units.limit(MOST_SHOWN));
  }

  private static Measurements screened(
      Measurements all, GpuResolver names, List<Rejected> rejected, boolean forFit) {
    Measurements usable =
        all.where(
            row -> {
              Optional<String> reason =
                  RowScreening.unfittable(row.conditions().context())
                      .filter(clause -> forFit)
                      .or(() -> RowScreening.impossibility(names.gpuOf(row), row));
              reason.ifPresent(clause -> rejected.add(new Rejected(row.place(), clause)));
              return reason.isEmpty();
            });
    rejected.sort(Comparator.comparing(Rejected::place, Place.IN_FILE_ORDER));
    if (usable.rows().findAny().isEmpty()) {
      StringBuilder message = new StringBuilder("no row can be used. Check the units and the GPU.");
      rejected.stream()
          .limit(MOST_SHOWN)
          .forEach(each -> message.append("\n" + each.place() + ": " + each.reason() + "."));
      throw new BadInputException(message.toString());
    }
    return usable;
  }

  private static GpuSummary summary(Gpu gpu, Measurements rows, Optional<Gpu> fitted) {
    return new GpuSummary(
        gpu.id(),
        rows.kernels().size(),
        rows.workloads().size(),
        rows.readyPower().size(),
        MeanErrors.of(gpu, rows),
        fitted.map(after -> MeanErrors.of(after, rows)));
  }
}
