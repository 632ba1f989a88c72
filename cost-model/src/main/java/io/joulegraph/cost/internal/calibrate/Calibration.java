package io.joulegraph.cost.internal.calibrate;

import io.joulegraph.cost.BadInputException;
import io.joulegraph.cost.internal.Internals;
import io.joulegraph.cost.internal.fit.GpuFit;
import io.joulegraph.cost.internal.fit.Screening;
import io.joulegraph.cost.internal.gpu.GpuFileWriter;
import io.joulegraph.cost.internal.library.Library;
import io.joulegraph.cost.internal.library.LibraryBuilder;
import io.joulegraph.cost.internal.library.LibraryWriter;
import io.joulegraph.cost.internal.measurement.Measurements;
import io.joulegraph.cost.internal.measurement.Measurements.Place;
import io.joulegraph.cost.internal.measurement.Measurements.ReadyPower;
import io.joulegraph.cost.internal.measurement.Measurements.Row;
import io.joulegraph.cost.internal.measurement.Measurements.Run;
import io.joulegraph.cost.pricing.Gpu;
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
public record Calibration(
    boolean fitted,
    String text,
    int signatures,
    List<Part> gpus,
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
  public record Part(
      String gpu,
      int kernelRows,
      int compositeRows,
      int readyRows,
      Miss before,
      Optional<Miss> after) {}

  /** A row and why it was left out, as a clause. */
  public record Rejected(Place place, String reason) {}

  /** A library of every possible row. Model rows must be lowered, with their launches in order. */
  public static Calibration library(Measurements measurements, GpuNames names, double meterError) {
    List<Rejected> rejected = new ArrayList<>();
    Measurements usable = screened(measurements, names, rejected, false);
    Library library = LibraryBuilder.build(usable, names::gpu, meterError);
    List<Part> parts =
        names.in(usable).stream()
            .map(
                gpu ->
                    part(
                        gpu,
                        usable.where(row -> names.gpu(row.conditions().gpu()) == gpu),
                        Optional.empty()))
            .toList();
    return new Calibration(
        false,
        LibraryWriter.text(library),
        library.entries().size(),
        parts,
        rejected,
        warnings(measurements, usable, names).toList());
  }

  /** The file of the one GPU that the rows are of. Model rows must be lowered. */
  public static Calibration fit(Measurements measurements, GpuNames names) {
    List<Gpu> gpus = names.in(measurements);
    if (gpus.size() > 1) {
      throw new BadInputException(
          "a GPU file describes one GPU, and the rows are of "
              + gpus.stream().map(Gpu::id).collect(Collectors.joining(", "))
              + ". Choose one with --gpu.");
    }
    List<Rejected> rejected = new ArrayList<>();
    Measurements usable = screened(measurements, names, rejected, true);
    GpuFit fit = GpuFit.fit(Internals.model(gpus.get(0)), usable);
    List<String> notes =
        Stream.concat(warnings(measurements, usable, names), fit.notes().stream()).toList();
    Part part = part(gpus.get(0), usable, Optional.of(Internals.gpu(fit.gpu())));
    return new Calibration(true, GpuFileWriter.text(fit.gpu()), 0, List.of(part), rejected, notes);
  }

  private static Stream<String> warnings(Measurements all, Measurements usable, GpuNames names) {
    Stream<String> doubts =
        Stream.<Run>concat(usable.kernels().stream(), usable.workloads().stream())
            .flatMap(
                run ->
                    Screening.doubt(Internals.model(names.gpu(run.conditions().gpu())), run)
                        .stream());
    return Stream.concat(all.warnings().stream(), doubts.limit(MOST_SHOWN));
  }

  private static Measurements screened(
      Measurements all, GpuNames names, List<Rejected> rejected, boolean forFit) {
    Measurements usable =
        all.where(
            row -> {
              Optional<String> reason =
                  Screening.unfittable(row.conditions().surroundings())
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
    return Screening.impossibility(Internals.model(gpu), (Run) row);
  }

  private static Part part(Gpu gpu, Measurements rows, Optional<Gpu> fitted) {
    return new Part(
        gpu.id(),
        rows.kernels().size(),
        rows.workloads().size(),
        rows.readyPower().size(),
        Miss.of(gpu, rows),
        fitted.map(after -> Miss.of(after, rows)));
  }
}
