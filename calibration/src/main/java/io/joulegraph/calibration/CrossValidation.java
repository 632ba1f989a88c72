package io.joulegraph.calibration;

import static java.util.Objects.requireNonNull;

import io.joulegraph.api.JouleGraph;
import io.joulegraph.cost.measurement.internal.Measurements;
import io.joulegraph.cost.pricing.internal.gpu.GpuModel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** Estimates every public measurement with GPU files that were fitted without it. */
final class CrossValidation {
  private final FitRunner fits;
  private final List<FitStep> steps;

  /** The steps up to the last that fits model runs. */
  private final List<FitStep> stepsForRuns;

  private final Map<Path, JouleGraph> models = new HashMap<>();

  CrossValidation(Path repository, Path data) {
    PublicData rows = new PublicData(data, repository.resolve("fixtures/models"));
    fits = new FitRunner(repository, rows, run -> !KernelScores.leftOut(run));
    steps = FitStep.read(repository);
    int end = steps.size();
    while (fits.of(steps.get(end - 1).gpu()).models().isEmpty()) {
      end--;
    }
    stepsForRuns = steps.subList(0, end);
  }

  /** Each run, estimated with its model's family left out of the fit of every GPU. */
  List<RunResult> familiesLeftOut() {
    Map<String, List<Measurements.ModelRun>> families =
        stepsForRuns.stream()
            .map(FitStep::gpu)
            .distinct()
            .flatMap(gpu -> fits.of(gpu).models().stream())
            .collect(Collectors.groupingBy(FitRunner::family, TreeMap::new, Collectors.toList()));
    List<RunResult> results = new ArrayList<>();
    families.forEach(
        (family, runs) -> {
          Map<String, GpuModel> gpus = fits.run(stepsForRuns, family);
          for (Measurements.ModelRun run : runs) {
            results.add(estimate(run, requireNonNull(gpus.get(run.conditions().gpu()))));
          }
        });
    return results;
  }

  List<Score> kernelsLeftOut() {
    return new KernelScores(fits, fits.run(steps, "")).all();
  }

  /** The A10 and the H100 as a user would describe them, with no measurement of their own. */
  List<Score> gpusLeftOut() {
    List<Score> scores = new ArrayList<>();
    for (FitStep unseen :
        List.of(
            new FitStep("a10", List.of("a100-pcie-40gb")),
            new FitStep("h100-sxm", List.of("a100-pcie-40gb")),
            new FitStep("h100-sxm", List.of("h200-sxm", "a100-pcie-40gb")))) {
      List<FitStep> before =
          steps.stream().takeWhile(step -> !step.gpu().equals(unseen.gpu())).toList();
      GpuModel gpu = fits.base(unseen, fits.run(before, ""));
      List<RunResult> runs =
          fits.of(unseen.gpu()).models().stream().map(run -> estimate(run, gpu)).toList();
      scores.addAll(
          RunScores.ofUnseenGpu(
              unseen.gpu() + " from " + String.join(" and ", unseen.relatives()), runs));
    }
    return scores;
  }

  private RunResult estimate(Measurements.ModelRun run, GpuModel gpu) {
    return RunResult.of(run, models.computeIfAbsent(run.model().file(), JouleGraph::load), gpu);
  }
}
