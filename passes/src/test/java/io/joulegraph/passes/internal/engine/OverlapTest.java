package io.joulegraph.passes.internal.engine;

import static io.joulegraph.passes.internal.engine.Plans.estimate;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.cost.pricing.OperatingPoint;
import io.joulegraph.cost.schedule.Execution;
import io.joulegraph.cost.schedule.Schedule;
import io.joulegraph.cost.schedule.Task;
import io.joulegraph.passes.internal.Sketch;
import io.joulegraph.passes.internal.execute.schedule.IterationEstimate;
import io.joulegraph.passes.internal.plan.PlanSettings;
import io.joulegraph.testing.ReferenceData;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import org.junit.jupiter.api.Test;

class OverlapTest {
  private static IterationEstimate under(Sketch sketch, String file) {
    return new Plans(sketch)
        .under(
            PlanSettings.read(ReferenceData.repository("fixtures/plans/" + file)).plan(),
            OperatingPoint.DEFAULT);
  }

  @Test
  void theAttentionLayerOfThePaperHasItsTerm() {
    IterationEstimate estimate = under(Plans.attentionBlocks(1, 2, 4096), "attention-layer.yaml");
    String half = "norm ; linear1 ; split ; rope ; attention ; linear2";
    assertThat(estimate.tasks().get(0).work().term().formula().replace("_1", ""))
        .isEqualTo(
            half
                + " ; norm ; linear1 ; ((split ; rope ; attention ; linear2) | all_reduce) ; all_reduce");
    Totals totals = estimate.totals();
    assertThat(totals.staticJoules())
        .isCloseTo(
            2 * estimate.stages().get(0).device().idleWatts() * totals.seconds(),
            withinPercentage(1e-9));
  }

  @Test
  void thePipelineOfThePaperHasItsTerm() {
    Schedule planned = under(Plans.attentionBlocks(4, 1, 4096), "two-stages.yaml").schedule();
    // The paper draws neither transfers nor the update.
    Schedule.Builder drawn = Schedule.builder();
    planned.devices().forEach(drawn::device);
    planned.executions().stream()
        .map(Execution::task)
        .filter(task -> task.name().matches("[FB]\\d.*|sync.*"))
        .forEach(
            task ->
                drawn.task(
                    new Task(
                        task.name(),
                        task.device(),
                        Term.leaf(
                            task.name().replaceAll("\\..*", ""), task.work().totals().signature()),
                        task.stream(),
                        task.after().stream().map(name -> name.replace("receive ", "")).toList(),
                        task.delaySeconds(),
                        "")));
    List<String> timelines =
        ((Term.AcrossDevices) drawn.build().term())
            .parts().stream()
                .map(
                    part ->
                        ((Term.Timeline) part)
                            .body()
                            .formula()
                            .replaceAll("idle\\([^)]*\\)", "idle"))
                .toList();
    assertThat(timelines)
        .containsExactly(
            "F1 ; F2 ; idle ; B1 ; idle ; (B2 | (idle ; sync))",
            "idle ; F1 ; B1 ; F2 ; (B2 | (idle ; sync)) ; idle");
  }

  /** Kareus measured 16% of the time and 2–4% of the energy, and the least time at 9 SMs. */
  @Test
  void overlapSavesMoreTimeThanEnergyAndNeedsTheRightNumberOfSms() {
    // Each nano-batch's all-reduce is about 32 MiB.
    Plans planner = new Plans(Plans.attentionBlocks(16, 2, 5504));
    // The measured power rose by a sixth, so no limit held it. At the limit, energy follows time.
    OperatingPoint unthrottled = OperatingPoint.DEFAULT.withClockMhz(1200);
    Function<String, Totals> with =
        keys ->
            planner
                .under(Plans.plan("tensor_parallel_size: 2, nano_batches: 2, " + keys), unthrottled)
                .totals();
    Totals sequence = with.apply("overlap: false");
    Map<Integer, Totals> bySms = new TreeMap<>();
    for (int sms : List.of(1, 2, 3, 4, 6, 9, 12, 16, 24, 32, 64)) {
      bySms.put(sms, with.apply("communication_sms: " + sms));
    }
    Totals best =
        bySms.values().stream().min(Comparator.comparingDouble(Totals::seconds)).orElseThrow();
    double timeSaved = 1 - best.seconds() / sequence.seconds();
    assertThat(1 - best.energyJoules() / sequence.energyJoules())
        .isPositive()
        .isLessThan(timeSaved / 2);
    for (Totals worse : List.of(bySms.get(1), bySms.get(64))) {
      assertThat(worse.seconds()).isGreaterThan(best.seconds());
      assertThat(worse.energyJoules()).isGreaterThan(best.energyJoules());
    }
  }

  @Test
  void overlappedWorkKeepsWithinThePowerLimit() {
    Totals totals =
        new Plans(Plans.attentionBlocks(8, 2, 4096))
            .under(
                Plans.plan("tensor_parallel_size: 2, nano_batches: 2"),
                OperatingPoint.DEFAULT.withPowerLimitWatts(200))
            .totals();
    assertThat(totals.energyJoules() / totals.seconds() / 2).isBetween(190.0, 201.0);
  }

  @Test
  void synchronisingBesideTheLastBackwardPassSavesTime() {
    String keys = "mode: training, data_parallel_size: 8, gradient_bucket_mib: 16, overlap: ";
    Sketch sketch = Plans.attentionBlocks(8, 1, 4096);
    assertThat(estimate(sketch, keys + true).totals().seconds())
        .isLessThan(estimate(sketch, keys + false).totals().seconds());
  }
}
