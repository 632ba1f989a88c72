package io.joulegraph.cost.calibration.internal.fit;

import io.joulegraph.cost.measurement.internal.Measurements;
import io.joulegraph.cost.pricing.internal.gpu.GpuFileWriter;
import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import io.joulegraph.cost.pricing.internal.gpu.ShapeCorrection;
import io.joulegraph.cost.pricing.internal.kernel.ShapeFeatures;
import io.joulegraph.cost.pricing.internal.kernel.WorkloadDemand;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;

/**
 * A GPU fitted to measurements. {@link GpuFileWriter#text} gives its file.
 *
 * @param notes a sentence for each row that was not fitted, with its place and the reason
 * @param rowsFitted kernel, workload and ready-power rows together
 */
public record GpuFit(GpuModel gpu, List<String> notes, int rowsFitted) {
  /** A correction would overfit fewer rows than this. */
  static final int ROWS_FOR_CORRECTION = 200;

  public GpuFit {
    notes = List.copyOf(notes);
  }

  /**
   * Fits the base to rows that are all of that GPU, with model rows already lowered. The base's
   * parameters are the priors, so what the rows do not constrain stays as it is. The same input
   * gives the same result.
   */
  public static GpuFit fit(GpuModel base, Measurements measurements) {
    if (!measurements.models().isEmpty()) {
      throw new IllegalArgumentException("Model rows must be lowered before the fit.");
    }
    List<String> notes = new ArrayList<>();
    List<Measurements.ReadyPower> ready = new ArrayList<>();

    for (Measurements.ReadyPower row : measurements.readyPower()) {
      if (RowScreening.impossibility(base, row).isEmpty() && row.volts().orElse(1) < 2) {
        ready.add(row);
      } else {
        notes.add(row.place() + ": not fitted, since no idle GPU has that power or voltage.");
      }
    }
    GpuModel gpu = CurveFit.fit(base, ready);
    List<FitRow> rows = usable(gpu, measurements, notes);
    String basis = basis(rows, ready.size());
    List<HeldOutRow> heldOut = new ArrayList<>();
    if (!rows.isEmpty()) {
      gpu = fitParameters(gpu, rows, heldOut);
    }
    GpuModel.Identity identity = gpu.identity();
    String earlier = identity.basis().isEmpty() || basis.isEmpty() ? "" : "; before that, ";
    identity = identity.withBasis(basis + earlier + identity.basis());
    GpuModel fitted = gpu.with(identity, new ErrorFit(gpu, rows, heldOut).errors());
    return new GpuFit(fitted, notes, rows.size() + ready.size());
  }

  private static GpuModel fitParameters(
      GpuModel start, List<FitRow> rows, List<HeldOutRow> heldOut) {
    Map<ShapeCorrection.Family, List<FitRow>> families =
        new EnumMap<>(ShapeCorrection.Family.class);
    for (FitRow row : rows) {
      if (row.isKernel()) {
        ShapeFeatures.family(start.datasheet(), row.element())
            .ifPresent(
                family -> families.computeIfAbsent(family, key -> new ArrayList<>()).add(row));
      }
    }
    families.values().removeIf(members -> members.size() < ROWS_FOR_CORRECTION);
    // The physical parameters go first and explain all that they can. Corrections take what is
    // left.
    Map<ShapeCorrection.Family, ShapeCorrection> kept = new HashMap<>(start.corrections());
    kept.keySet().removeAll(families.keySet());
    GpuModel base = start.with(kept);
    List<FitRow> kernels = rows.stream().filter(FitRow::isKernel).toList();
    boolean holdOut = kernels.size() >= ROWS_FOR_CORRECTION;
    Predicate<FitRow> seen = row -> !(holdOut && row.isKernel() && row.isHeldOut());
    ParameterFit parameters =
        new ParameterFit(base, rows.stream().filter(seen).toList(), base.parameters());
    GpuModel physical = parameters.gpu("fitted");

    Map<ShapeCorrection.Family, ShapeCorrection> partial = new HashMap<>(kept);
    Map<ShapeCorrection.Family, ShapeCorrection> complete = new HashMap<>(kept);
    families.forEach(
        (family, members) -> {
          List<FitRow> training = members.stream().filter(seen).toList();
          List<FitRow> testing = members.stream().filter(seen.negate()).toList();
          if (training.isEmpty() || testing.isEmpty()) {
            return;
          }
          CorrectionFit fit = new CorrectionFit(physical, family, members);
          fit.train(training);
          ShapeCorrection trial = fit.correction("");
          if (totalError(physical.with(Map.of(family, trial)), testing)
              < totalError(physical, testing)) {
            partial.put(family, trial);
            fit.refine(members);
            complete.put(family, fit.correction("fitted to " + members.size() + " kernels"));
          }
        });
    GpuModel withoutHeldOut = physical.with(partial);
    // With few kernels none is held out. The base has seen none of them, so its errors are used.
    for (FitRow row : kernels) {
      if (!holdOut || row.isHeldOut()) {
        heldOut.add(new HeldOutRow(row, holdOut ? withoutHeldOut : base));
      }
    }
    if (kernels.size() < rows.size() && !families.isEmpty()) {
      // Runs are made of corrected kernels, so the parameters are refitted with the corrections in
      // place.
      parameters = new ParameterFit(base.with(complete), rows, physical.parameters());
      heldOut.addAll(parameters.heldOutRuns());
      return parameters.gpu("fitted");
    }
    heldOut.addAll(parameters.heldOutRuns());
    return physical.with(complete);
  }

  private static double totalError(GpuModel gpu, List<FitRow> rows) {
    double sum = 0;
    for (FitRow row : rows) {
      WorkloadDemand.Totals predicted = row.predict(gpu);
      sum +=
          Math.abs(StrictMath.expm1(row.timeError(predicted)))
              + Math.abs(StrictMath.expm1(row.energyError(predicted)));
    }
    return sum;
  }

  private static List<FitRow> usable(GpuModel gpu, Measurements measurements, List<String> notes) {

    List<FitRow> rows = new ArrayList<>();
    for (Measurements.Run run : measurements.runs()) {
      Optional<String> reason =
          RowScreening.unfittable(run.conditions().context())
              .or(() -> RowScreening.impossibility(gpu, run));
      if (reason.isPresent()) {
        notes.add(run.place() + ": not fitted, since " + reason.get() + ".");
      } else {
        rows.add(FitRow.of(gpu.datasheet(), run));
      }
    }
    return rows;
  }

  private static String basis(List<FitRow> rows, int ready) {
    List<String> parts = new ArrayList<>();
    for (boolean kernels : List.of(false, true)) {
      List<FitRow> some = rows.stream().filter(row -> row.isKernel() == kernels).toList();
      long metered = some.stream().filter(row -> row.joules().isPresent()).count();
      String energy =
          metered == 0
              ? " (time only)"
              : metered < some.size() ? " (" + metered + " with energy)" : "";
      if (!some.isEmpty()) {
        parts.add(some.size() + (kernels ? " kernels" : " model runs") + energy);
      }
    }
    if (ready > 0) {
      parts.add("ready power");
    }
    return String.join(", ", parts);
  }
}
