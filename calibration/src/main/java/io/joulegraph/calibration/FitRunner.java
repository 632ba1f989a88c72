package io.joulegraph.calibration;

import static java.util.Objects.requireNonNull;

import io.joulegraph.cost.calibration.internal.fit.GpuFit;
import io.joulegraph.cost.element.Workload;
import io.joulegraph.cost.internal.text.Document;
import io.joulegraph.cost.measurement.internal.Measurements;
import io.joulegraph.cost.pricing.internal.gpu.GpuFileReader;
import io.joulegraph.cost.pricing.internal.gpu.GpuFileWriter;
import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import io.joulegraph.passes.internal.engine.MeasuredModels;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Predicate;

/** Runs the steps in memory on a chosen part of the public data. */
final class FitRunner {
  private final Path repository;
  private final PublicData data;
  private final MeasuredModels models = new MeasuredModels();
  private final Map<Measurements.ModelSpec, Workload> workloads = new HashMap<>();
  private final Map<String, Measurements> measurements = new HashMap<>();

  /** Folds share the fits that their left-out family has no part in. */
  private final Map<List<Object>, GpuModel> done = new HashMap<>();

  private final Predicate<Measurements.KernelRun> fittedKernels;

  FitRunner(Path repository, PublicData data, Predicate<Measurements.KernelRun> fittedKernels) {
    this.repository = repository;
    this.data = data;
    this.fittedKernels = fittedKernels;
  }

  /** All the public rows of a GPU. */
  Measurements of(String gpu) {
    return measurements.computeIfAbsent(gpu, data::rows);
  }

  /** The last fit of each GPU in those steps, with one model family, or none, left out of all. */
  Map<String, GpuModel> run(List<FitStep> steps, String leftOut) {
    Map<String, GpuModel> fitted = new TreeMap<>();
    fitted.put(FitStep.PRIORS, GpuFileReader.read(FitStep.datasheet(repository, FitStep.PRIORS)));
    for (FitStep step : steps) {
      GpuModel base = base(step, fitted);
      Measurements rows = of(step.gpu()).where(row -> isFitted(row, leftOut));
      List<Object> key = List.of(GpuFileWriter.text(base), rows.models());
      fitted.put(
          step.gpu(),
          done.computeIfAbsent(key, unused -> GpuFit.fit(base, rows.lowered(this::lower)).gpu()));
    }
    return fitted;
  }

  private boolean isFitted(Measurements.Row row, String leftOut) {
    return row instanceof Measurements.ModelRun run
        ? !family(run).equals(leftOut)
        : !(row instanceof Measurements.KernelRun kernel) || fittedKernels.test(kernel);
  }

  /** A GPU from its datasheet and its relatives alone. */
  GpuModel base(FitStep step, Map<String, GpuModel> fitted) {
    return GpuFileReader.read(
        Document.parse(step.base(repository, ""), step.gpu() + ".yaml"),
        like -> requireNonNull(fitted.get(like.text())));
  }

  static String family(Measurements.Run run) {
    return run.label().replace(".onnx", "");
  }

  private Workload lower(Measurements.ModelSpec spec) {
    return workloads.computeIfAbsent(spec, models::counted);
  }
}
