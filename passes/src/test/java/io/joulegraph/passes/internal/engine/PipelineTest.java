package io.joulegraph.passes.internal.engine;

import static io.joulegraph.passes.internal.engine.Plans.estimate;
import static io.joulegraph.passes.internal.engine.Plans.transformer;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.cost.element.Link;
import io.joulegraph.cost.element.PointToPoint;
import io.joulegraph.cost.pricing.OperatingPoint;
import io.joulegraph.cost.pricing.Prices;
import io.joulegraph.cost.schedule.Schedule;
import io.joulegraph.passes.internal.analysis.MemoryUse;
import io.joulegraph.passes.internal.execute.partition.ExecutionPlan;
import io.joulegraph.passes.internal.execute.partition.StageMemory;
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
    Plans planner = new Plans(transformer(8));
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
        IterationEstimate estimate = planner.under(keys);
        assertThat(estimate.stages().stream().map(Stage::index).mapToDouble(estimate::joules).sum())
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
  void equalLayersAreSpreadEvenly() {
    ExecutionPlan execution = estimate(transformer(8), "pipeline_parallel_size: 4").execution();
    assertThat(execution.chunks()).map(execution::layers).containsExactly(2, 2, 2, 2);
  }

  @Test
  void gpipeHoldsEveryMicroBatchAndOneForwardOneBackwardOnlyAsManyAsStagesRemain() {
    ToLongFunction<String> held =
        keys ->
            Plans.memory(
                    estimate(transformer(4), "mode: training, pipeline_parallel_size: 4, " + keys),
                    1)
                .activationBytes();
    long one = held.applyAsLong("micro_batches: 1");
    // Inputs of two norms and of three products, queries, keys, values, two of the wide tensors,
    // and the odds.
    long saved = (5 + 3 + 8) * Plans.ACTIVATION + Plans.BATCH * 8 * Plans.TOKENS * Plans.TOKENS * 2;
    assertThat(held.applyAsLong("micro_batches: 8") - one).isEqualTo(2 * saved);
    assertThat(held.applyAsLong("micro_batches: 8, schedule: gpipe") - one).isEqualTo(7 * saved);
  }

  @Test
  void aPlanOfAllOnesIsItsKernelsInSequence() {
    LoweredProgram program = transformer(2).in(Dtype.named("bf16")).lower();
    Prices prices = Plans.A100.price(program.workload(), OperatingPoint.DEFAULT);
    Totals sequence =
        new Term.Sequence(
                program.inOrder().launches().stream()
                    .<Term>map(
                        each ->
                            Term.leaf("kernel", prices.signature(each.element()))
                                .repeat(each.count()))
                    .toList())
            .totals();
    EstimateResult planned =
        new Engine()
            .estimate(
                Plans.request(transformer(2))
                    .with(
                        Plans.settings(
                            "data_parallel_size: 1, tensor_parallel_size: 1, pipeline_parallel_size: 1")));
    assertThat(planned.totals().energyJoules())
        .isCloseTo(sequence.energyJoules(), withinPercentage(1e-9));
    assertThat(planned.varianceJoules2())
        .isCloseTo(
            Math.pow(sequence.noiseSdJoules(), 2) + Math.pow(sequence.modelSdJoules(), 2),
            withinPercentage(1e-9));
    MemoryUse memory = MemoryUse.of(program);
    assertThat(planned.compiled().peakMemory())
        .isEqualTo(new StageMemory(memory.weightBytes(), 0, 0, memory.activationBytes(), 0));
    assertThat(planned.breakdown().overheads()).isEmpty();
  }
}
