package io.joulegraph.calibration;

import static java.util.Objects.requireNonNull;

import io.joulegraph.cost.element.Attention;
import io.joulegraph.cost.element.Collective;
import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.element.Streaming;
import io.joulegraph.cost.element.internal.ElementText;
import io.joulegraph.cost.measurement.internal.Measurements;
import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;

/** The figures of kernels that were left out of the fit. */
final class KernelScores {
  private static final double LONG_SECONDS = 1e-4;
  private static final double NO_TARGET = Double.POSITIVE_INFINITY;

  private final List<Score> scores = new ArrayList<>();
  private final Map<String, GpuModel> gpus;
  private final Map<String, List<RunResult>> results = new TreeMap<>();

  KernelScores(FitRunner fits, Map<String, GpuModel> gpus) {
    this.gpus = gpus;
    for (Map.Entry<String, GpuModel> gpu : gpus.entrySet()) {
      Stream<Measurements.KernelRun> unseen =
          fits.of(gpu.getKey()).kernels().stream().filter(KernelScores::leftOut);
      results.put(gpu.getKey(), unseen.map(run -> RunResult.of(run, gpu.getValue())).toList());
    }
  }

  /** One configuration in five, the same on every GPU. Products go by (n, k), with every m. */
  static boolean leftOut(Measurements.KernelRun run) {
    String key =
        run.element() instanceof MatrixProduct product
            ? product.n() + "x" + product.k()
            : ElementText.format(run.element()).replace("fp16", "bf16");
    return new SplittableRandom(~(long) key.hashCode()).nextInt(5) == 0;
  }

  List<Score> all() {
    Predicate<RunResult> fp8 =
        each ->
            each.element() instanceof MatrixProduct product && product.precision() == Precision.FP8;
    Predicate<RunResult> half = fp8.negate().and(each -> each.element() instanceof MatrixProduct);
    Predicate<RunResult> attention =
        each ->
            each.element() instanceof Attention && each.run().reading().seconds() >= LONG_SECONDS;
    Predicate<RunResult> collective =
        each -> each.element() instanceof Collective exchange && exchange.bytes() >= 1 << 20;
    times("GEMM", half, gpu -> gpu.id().equals("l40s") ? 0.10 : 0.07);
    energies("GEMM", half, 0.08);
    times("attention", attention, gpu -> 0.12);
    energies("attention", attention, 0.12);
    times("collective", collective, gpu -> gpu.datasheet().hasNvlink() ? 0.12 : NO_TARGET);
    times("fp8 GEMM", fp8, gpu -> NO_TARGET);
    times("cast", each -> each.element() instanceof Streaming, gpu -> NO_TARGET);
    List<RunResult> all = results.values().stream().flatMap(List::stream).toList();
    List<RunResult> metered = all.stream().filter(RunResult::hasEnergy).toList();
    scores.add(
        Score.share("kernel times inside the 95% interval", all, RunResult::timeCovered)
            .within(0.90, 0.99));
    scores.add(
        Score.share("kernel energies inside the 95% interval", metered, RunResult::covered)
            .within(0.90, 0.99));
    return scores;
  }

  private void times(String kind, Predicate<RunResult> wanted, ToDoubleFunction<GpuModel> target) {
    add(kind + " time", wanted, RunResult::timeError, target);
  }

  private void energies(String kind, Predicate<RunResult> wanted, double target) {
    Predicate<RunResult> metered = wanted.and(RunResult::hasEnergy);
    add(kind + " energy", metered, RunResult::energyError, gpu -> target);
  }

  private void add(
      String measure,
      Predicate<RunResult> wanted,
      ToDoubleFunction<RunResult> error,
      ToDoubleFunction<GpuModel> target) {
    results.forEach(
        (id, all) -> {
          List<RunResult> rows = all.stream().filter(wanted).toList();
          if (!rows.isEmpty()) {
            double most = target.applyAsDouble(requireNonNull(gpus.get(id)));
            scores.add(Score.mean(measure + ", " + id, rows, error).atMost(most));
          }
        });
  }
}
