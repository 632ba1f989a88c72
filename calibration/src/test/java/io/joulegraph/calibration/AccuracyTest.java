package io.joulegraph.calibration;

import static org.assertj.core.api.Assertions.assertThat;

import io.joulegraph.api.JouleGraph;
import io.joulegraph.cost.measurement.internal.Measurements;
import io.joulegraph.cost.pricing.internal.gpu.Datasheet;
import io.joulegraph.cost.pricing.internal.gpu.GpuCatalogue;
import io.joulegraph.cost.pricing.internal.gpu.GpuFileReader;
import io.joulegraph.cost.pricing.internal.gpu.Spec;
import io.joulegraph.testing.ReferenceData;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;

class AccuracyTest {
  private static final Path REPOSITORY = ReferenceData.repository("");

  /** docs/accuracy.md gives the cause: those power readings scatter more than the target allows. */
  private static final String KNOWN_MISS = "attention energy, h200-sxm";

  @Test
  @EnabledIfEnvironmentVariable(
      named = "CI",
      matches = ".*",
      disabledReason = "two minutes of fitting; set CI=true")
  void theTargetsHoldOnDataLeftOutOfTheFit() {
    CrossValidation validation = new CrossValidation(REPOSITORY, ReferenceData.path("data"));
    List<Score> scores = new ArrayList<>(RunScores.of(validation.familiesLeftOut()));
    scores.addAll(validation.kernelsLeftOut());
    scores.addAll(validation.gpusLeftOut());
    assertThat(scores)
        .filteredOn(score -> !score.met())
        .allSatisfy(
            missed -> {
              assertThat(missed.measure()).isEqualTo(KNOWN_MISS);
              assertThat(missed.value()).as("the miss has grown").isLessThan(0.15);
            });
  }

  /** The files have seen these runs, so a failure means that lowering has moved under them. */
  @Test
  void theShippedFilesMatchTheRunsTheyWereFittedTo() {
    PublicData data =
        new PublicData(ReferenceData.path("data"), REPOSITORY.resolve("fixtures/models"));
    FitRunner fits = new FitRunner(REPOSITORY, data, kernel -> false);
    for (String gpu : List.of("a10", "a100-pcie-40gb", "h100-sxm")) {
      assertClose(gpu, fits.of(gpu).models());
    }
  }

  private static void assertClose(String gpu, List<Measurements.ModelRun> runs) {
    Map<Path, JouleGraph> models = new HashMap<>();
    List<RunResult> results = new ArrayList<>();
    for (int index = 0; index < runs.size(); index += runs.size() / 20) {
      Measurements.ModelRun run = runs.get(index);
      JouleGraph model = models.computeIfAbsent(run.model().file(), JouleGraph::load);
      results.add(RunResult.of(run, model, GpuCatalogue.named(gpu)));
    }
    assertThat(Score.mean("energy", results, RunResult::energyError).value())
        .as("run calibration/run rebuild")
        .isLessThan(0.05);
    assertThat(Score.mean("time", results, RunResult::timeError).value()).isLessThan(0.08);
  }

  @Test
  void everyShippedGpuHasAStepAndTheFiguresOfItsDatasheet() {
    List<FitStep> steps = FitStep.read(REPOSITORY);
    assertThat(steps.stream().map(FitStep::gpu).distinct())
        .containsExactlyInAnyOrderElementsOf(GpuCatalogue.ids());
    for (String id : GpuCatalogue.ids()) {
      Datasheet input = GpuFileReader.read(FitStep.datasheet(REPOSITORY, id)).datasheet();
      for (Spec figure : Spec.values()) {
        if (input.origin(figure).equals("datasheet")) {
          assertThat(GpuCatalogue.named(id).datasheet().get(figure))
              .as("%s %s", id, figure)
              .isEqualTo(input.get(figure));
        }
      }
    }
  }
}
