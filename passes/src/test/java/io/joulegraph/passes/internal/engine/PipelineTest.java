package io.joulegraph.passes.internal.engine;

import static io.joulegraph.passes.internal.engine.Plans.estimate;
import static io.joulegraph.passes.internal.engine.Plans.transformer;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.element.Link;
import io.joulegraph.cost.element.PointToPoint;
import io.joulegraph.cost.schedule.Schedule;
import io.joulegraph.passes.internal.estimate.NodeBreakdown;
import io.joulegraph.passes.internal.execute.partition.ExecutionPlanner;
import io.joulegraph.passes.internal.execute.partition.StageBalancer;
import io.joulegraph.passes.internal.execute.partition.TaskKind;
import io.joulegraph.passes.internal.execute.schedule.IterationEstimate;
import io.joulegraph.passes.internal.execute.schedule.PlannedTask;
import io.joulegraph.passes.internal.execute.schedule.Stage;
import io.joulegraph.passes.internal.lower.LoweredProgram;
import io.joulegraph.passes.internal.transform.types.Dtype;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToLongFunction;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PipelineTest {
  /**
   * The schedule with passes of a second each, two for a whole backward pass, and all else free.
   */
  private static Schedule idealised(IterationEstimate estimate) {
    Map<String, Double> seconds = new HashMap<>();
    for (PlannedTask task : estimate.tasks()) {
      seconds.put(
          task.task().name(),
          switch (task.kind()) {
            case FORWARD, WEIGHT_GRADIENTS -> 1.0;
            case BACKWARD -> estimate.plan().defersWeightGradients() ? 1.0 : 2.0;
            default -> 0.0;
          });
    }
    double watts = estimate.stages().get(0).device().idleWatts();
    return estimate
        .schedule()
        .withWork(
            each -> Term.leaf("pass", Signature.of(watts, seconds.get(each.task().name()), 0)));
  }

  @ParameterizedTest
  @CsvSource({
    "gpipe, training, 4, 8",
    "1f1b, training, 4, 8",
    "1f1b, training, 4, 2",
    "1f1b, training, 8, 1",
    "1f1b, inference, 4, 5"
  })
  void theBubbleIsItsClosedForm(String schedule, String mode, int p, int m) {
    IterationEstimate estimate =
        estimate(
            transformer(8),
            "mode: "
                + mode
                + ", schedule: "
                + schedule
                + ", pipeline_parallel_size: "
                + p
                + ", micro_batches: "
                + m);
    Schedule ideal = idealised(estimate);
    double idle = ideal.idleJoulesByDevice().values().stream().mapToDouble(each -> each).sum();
    assertThat(idle / ideal.energyJoules()).isCloseTo((p - 1.0) / (m + p - 1), within(1e-9));
  }

  @ParameterizedTest
  @CsvSource({"4, 2, 8", "2, 4, 2", "4, 2, 4"})
  void interleavingDividesTheBubbleByTheChunks(int p, int v, int m) {
    IterationEstimate estimate =
        estimate(
            transformer(8),
            "mode: training, schedule: interleaved-1f1b, pipeline_parallel_size: "
                + p
                + ", micro_batches: "
                + m
                + ", virtual_stages: "
                + v);
    assertThat(idealised(estimate).seconds()).isEqualTo(3.0 * (m * v + p - 1));
  }

  @Test
  void zeroBubbleLeavesAThirdOfTheBubble() {
    IterationEstimate estimate =
        estimate(
            transformer(8),
            "mode: training, schedule: zero-bubble, pipeline_parallel_size: 4, micro_batches: 8");
    assertThat(idealised(estimate).seconds()).isEqualTo(3 * 8 + (4 - 1));
  }

  @Test
  void noScheduleDeadlocksWithOrWithoutOverlap() {
    ExecutionPlanner planner = Plans.planner(transformer(8));
    for (String schedule : List.of("gpipe", "1f1b", "interleaved-1f1b", "zero-bubble")) {
      for (int choice = 0; choice < 16; choice++) {
        String keys =
            "mode: training, data_parallel_size: 2, pipeline_parallel_size: 4, micro_batches: 4, gradient_bucket_mib: 0.5, tensor_parallel_size: 2, schedule: "
                + schedule
                + ", zero_stage: "
                + choice % 4
                + ", overlap: "
                + (choice / 4 % 2 == 0)
                + ", nano_batches: "
                + (1 + choice / 8);
        IterationEstimate estimate = planner.estimate(Plans.plan(keys), Plans.A100);
        assertThat(estimate.stages().stream().mapToDouble(estimate::joules).sum())
            .as(keys)
            .isCloseTo(estimate.schedule().energyJoules(), withinPercentage(1e-7));
      }
    }
  }

  @Test
  void transfersAreTheTensorsThatCrossOverTheLinkBetweenTheStages() {
    IterationEstimate estimate =
        estimate(transformer(4), "pipeline_parallel_size: 4, gpus_per_node: 2");
    assertThat(
            estimate.tasks().stream()
                .filter(task -> task.kind() == TaskKind.SEND)
                .map(task -> task.work().program().workload().launches().get(0).element()))
        .containsExactly(
            new PointToPoint(Plans.ACTIVATION, Link.WITHIN_NODE),
            new PointToPoint(Plans.ACTIVATION, Link.BETWEEN_NODES),
            new PointToPoint(Plans.ACTIVATION, Link.WITHIN_NODE));
    // Inside a block, the residual crosses beside the wide activation.
    assertThat(
            Plans.elements(
                estimate(transformer(1), "pipeline_parallel_size: 2, stage_starts: d0"),
                TaskKind.SEND,
                PointToPoint.class))
        .containsExactly(new PointToPoint(5 * Plans.ACTIVATION, Link.WITHIN_NODE));
  }

  @Test
  void theSlowestStageIsAsQuickAsItCanBe() {
    double[] withHeavyHead = {0, 1, 2, 3, 4, 5, 6, 7, 11};
    assertThat(StageBalancer.layers(List.of(withHeavyHead, withHeavyHead, withHeavyHead)))
        .containsExactly(3, 4, 1);
    assertThat(
            StageBalancer.layers(
                List.of(new double[] {0, 1, 2, 3, 4}, new double[] {0, 3, 6, 9, 12})))
        .containsExactly(3, 1);
    assertThat(
            estimate(transformer(8), "pipeline_parallel_size: 4").stages().stream()
                .map(Stage::layers))
        .containsOnly(2);
  }

  @Test
  void gpipeHoldsEveryMicroBatchAndOneForwardOneBackwardOnlyAsManyAsStagesRemain() {
    ToLongFunction<String> held =
        keys ->
            estimate(transformer(4), "mode: training, pipeline_parallel_size: 4, " + keys)
                .stages()
                .get(1)
                .memory()
                .activationBytes();
    long one = held.applyAsLong("micro_batches: 1");
    // Inputs of two norms and of three products, queries, keys, values, two of the wide tensors,
    // and the odds.
    long saved = (5 + 3 + 8) * Plans.ACTIVATION + Plans.BATCH * 8 * Plans.TOKENS * Plans.TOKENS * 2;
    assertThat(held.applyAsLong("micro_batches: 8") - one).isEqualTo(2 * saved);
    assertThat(held.applyAsLong("micro_batches: 8, schedule: gpipe") - one).isEqualTo(7 * saved);
  }

  @Test
  void aPlanOfAllOnesEqualsNoPlan() {
    LoweredProgram program = transformer(2).in(Dtype.named("bf16")).lower();
    NodeBreakdown without =
        Estimator.estimate(program, Plans.A100.gpu().price(program.workload(), Plans.A100.point()));
    NodeBreakdown with = estimate(transformer(2), "").byNode();
    assertThat(with.totals().energyJoules())
        .isCloseTo(without.totals().energyJoules(), withinPercentage(1e-9));
    assertThat(with.varianceJoules2()).isCloseTo(without.varianceJoules2(), withinPercentage(1e-9));
    assertThat(with.memory()).isEqualTo(without.memory());
    assertThat(with.overheads()).isEmpty();
  }
}
