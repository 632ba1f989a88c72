package io.joulegraph.cost.calibration.internal;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.calibration.internal.fit.GpuFit;
import io.joulegraph.cost.calibration.internal.fit.RowScreening;
import io.joulegraph.cost.library.internal.LibraryBuilder;
import io.joulegraph.cost.library.internal.LibraryData;
import io.joulegraph.cost.library.internal.LibraryWriter;
import io.joulegraph.cost.measurement.internal.Measurements;
import io.joulegraph.cost.measurement.internal.Measurements.Place;
import io.joulegraph.cost.measurement.internal.Measurements.ReadyPower;
import io.joulegraph.cost.measurement.internal.Measurements.Row;
import io.joulegraph.cost.measurement.internal.Measurements.Run;
import io.joulegraph.cost.pricing.Gpu;
import io.joulegraph.cost.pricing.internal.gpu.GpuFileWriter;
import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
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

  /** No idle GPU comes this near its power limit. */
  private static final double MOST_READY_SHARE = 0.8;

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
    List<GpuSummary> summaries =
        names.in(usable).stream()
            .map(
                gpu ->
                    summary(
                        gpu,
                        usable.where(row -> names.gpu(row.conditions().gpu()) == gpu),
                        Optional.empty()))
            .toList();
    return new CalibrationResult(
        false,
        LibraryWriter.text(library),
        library.entries().size(),
        summaries,
        rejected,
        warnings(measurements, usable, names).toList());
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
    Stream<String> doubts =
        Stream.<Run>concat(usable.kernels().stream(), usable.workloads().stream())
            .flatMap(
                run ->
                    RowScreening.unitWarning(GpuModel.of(names.gpu(run.conditions().gpu())), run)
                        .stream());
    return Stream.concat(all.warnings().stream(), doubts.limit(MOST_SHOWN));
  }

  private static Measurements screened(
      Measurements all, GpuResolver names, List<Rejected> rejected, boolean forFit) {
    Measurements usable =
        all.where(
            row -> {
              Optional<String> reason =
                  RowScreening.unfittable(row.conditions().context())
                      .filter(clause -> forFit)
                      .or(() -> impossibility(names.gpu(row.conditions().gpu()), row));
              reason.ifPresent(clause -> rejected.add(new Rejected(row.place(), clause)));
              return reason.isEmpty();
            });
    rejected.sort(
        Comparator.comparing((Rejected each) -> each.place().file())
            .thenComparingInt(each -> each.place().line()));
    if (usable.rows().findAny().isEmpty()) {
      throw new BadInputException(
          "no row can be used. Check the units and the GPU."
              + rejected.stream()
                  .limit(MOST_SHOWN)
                  .map(each -> "\n" + each.place() + ": " + each.reason() + ".")
                  .collect(Collectors.joining()));
    }
    return usable;
  }

  private static Optional<String> impossibility(Gpu gpu, Row row) {
    if (row instanceof ReadyPower ready) {
      return ready.watts() < MOST_READY_SHARE * gpu.powerLimitWatts()
          ? Optional.empty()
          : Optional.of(
              String.format(
                  Locale.ROOT,
                  "%.0f W is too near the power limit of %s for an idle GPU",
                  ready.watts(),
                  gpu.id()));
    }
    return RowScreening.impossibility(GpuModel.of(gpu), (Run) row);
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
