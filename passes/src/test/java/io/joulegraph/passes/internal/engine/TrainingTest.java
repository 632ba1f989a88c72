package io.joulegraph.passes.internal.engine;

import static io.joulegraph.passes.internal.engine.Plans.LAYER_PARAMETERS;
import static io.joulegraph.passes.internal.engine.Plans.collectives;
import static io.joulegraph.passes.internal.engine.Plans.estimate;
import static io.joulegraph.passes.internal.engine.Plans.transformer;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.joulegraph.cost.element.Collective;
import io.joulegraph.cost.element.Collective.Kind;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Link;
import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.element.Streaming;
import io.joulegraph.passes.internal.Sketch;
import io.joulegraph.passes.internal.execute.partition.StageMemory;
import io.joulegraph.passes.internal.execute.partition.TaskKind;
import io.joulegraph.passes.internal.execute.schedule.IterationEstimate;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TrainingTest {
  private static long productMacs(IterationEstimate estimate, TaskKind kind) {
    return Plans.elements(estimate, kind, MatrixProduct.class).stream()
        .mapToLong(MatrixProduct::macs)
        .sum();
  }

  @Test
  void backwardProductsAreTwiceTheForwardAndThriceWhenRecomputed() {
    IterationEstimate plain = estimate(transformer(2), "mode: training");
    long forward = productMacs(plain, TaskKind.FORWARD);
    assertThat(productMacs(plain, TaskKind.BACKWARD)).isEqualTo(2 * forward);
    IterationEstimate recomputed = estimate(transformer(2), "mode: training, recompute: full");
    assertThat(productMacs(recomputed, TaskKind.BACKWARD)).isEqualTo(3 * forward);
    assertThat(recomputed.byNode().macs()).isEqualTo(4 * forward);
    assertThat(Plans.memory(recomputed, 0).activationBytes())
        .isLessThan(Plans.memory(plain, 0).activationBytes());
  }

  @Test
  void gradientsAreFoundOnlyWhereTheyFlow() {
    Sketch sketch =
        new Sketch()
            .input("x", 8, 16)
            .weight("a", 16, 32)
            .weight("b", 32, 4)
            .weight("c", 16, 4)
            .node("s = Tanh x")
            .node("u = MatMul s a")
            .node("v = MatMul u b")
            .node("w = MatMul x c")
            .node("f = Floor w")
            .node("y = Add v f");
    IterationEstimate estimate = estimate(sketch, "mode: training");
    // To u, to b and to a: none to the input, and none through the Floor.
    assertThat(Plans.elements(estimate, TaskKind.BACKWARD, Element.class))
        .containsExactly(
            MatrixProduct.of(1, 8, 32, 4, Precision.BF16),
            MatrixProduct.of(1, 32, 4, 8, Precision.BF16),
            MatrixProduct.of(1, 16, 32, 8, Precision.BF16));
    assertThat(Plans.memory(estimate, 0).gradientBytes()).isEqualTo(2 * (16 * 32 + 32 * 4));
  }

  /** 64 tokens visit some of 4 experts, which widen 16 to 32. */
  private static IterationEstimate trainedExperts(int visits) {
    Sketch sketch =
        new Sketch()
            .input("x", 64, 16)
            .input("r", 64, 4)
            .weight("up", 4, 32, 16)
            .weight("down", 4, 16, 32)
            .node("y = com.microsoft:MoE x r up _ down", "k", visits);
    return estimate(sketch, "mode: training");
  }

  @Test
  void gradientsFlowThroughTheSecondProductOfAnExpert() {
    // Two products forward, two to the weights and one to the hidden rows: none to the input.
    assertThat(trainedExperts(2).byNode().macs()).isEqualTo(5 * 128 * 16 * 32);
  }

  @Test
  void expertsKeepTheirHiddenRowsForBackward() {
    // Each visit keeps the routed row, the widened one before and after activation, and the result.
    assertThat(
            Plans.memory(trainedExperts(2), 0).activationBytes()
                - Plans.memory(trainedExperts(1), 0).activationBytes())
        .isEqualTo(2 * 64 * (16 + 32 + 32 + 16));
  }

  @Test
  void aWeightThatANodeMakesIsTrainedToo() {
    Sketch sketch =
        new Sketch()
            .input("x", 8, 16)
            .integers("sizes", 16, 32)
            .node("a = ConstantOfShape sizes")
            .node("u = MatMul x a");
    assertThat(estimate(sketch, "mode: training").byNode().macs()).isEqualTo(2 * 8 * 16 * 32);
  }

  @Test
  void microBatchesAccumulateAndShareOneUpdate() {
    Sketch sketch = new Sketch().input("x", 8, 16).weight("a", 16, 32).node("u = MatMul x a");
    IterationEstimate estimate = estimate(sketch, "mode: training, micro_batches: 3");
    assertThat(Plans.elements(estimate, TaskKind.BACKWARD, Streaming.class))
        .containsExactly(new Streaming(512, 2048, 1024, 1, Streaming.Access.CONTIGUOUS));
    assertThat(estimate.tasks().stream().map(task -> task.task().name()))
        .containsExactly("F1.0", "B1.0", "F2.0", "B2.0", "F3.0", "B3.0", "optimizer.0");
    // It reads a gradient and three fp32 values, and writes those three and the weight.
    Streaming update = Plans.elements(estimate, TaskKind.OPTIMIZER, Streaming.class).get(0);
    assertThat(List.of(update.bytesRead(), update.bytesWritten())).containsOnly(512L * 14);
  }

  /**
   * The formulas of the ZeRO paper (Rajbhandari and others, 2020), with K = 12 and four replicas.
   */
  @ParameterizedTest
  @CsvSource({"0, 2, 2, 12", "1, 2, 2, 3", "2, 2, 0.5, 3", "3, 0.5, 0.5, 3"})
  void zeroShardsMemory(int stage, double weights, double gradients, double optimizer) {
    StageMemory memory =
        Plans.memory(
            estimate(transformer(2), "mode: training, data_parallel_size: 4, zero_stage: " + stage),
            0);
    double parameters = 2 * LAYER_PARAMETERS;
    assertThat(
            List.of(
                memory.weightBytes() / parameters,
                memory.gradientBytes() / parameters,
                memory.optimizerBytes() / parameters))
        .containsExactly(weights, gradients, optimizer);
  }

  /**
   * A ring sends 2(n − 1)/n of the gradients, and ZeRO 3 half as much again, within a node or
   * across several.
   */
  @ParameterizedTest
  @CsvSource({"0, 4, 2", "1, 4, 2", "2, 4, 2", "3, 4, 3", "0, 32, 2", "3, 32, 3"})
  void replicasSendWhatARingWould(int stage, int replicas, int times) {
    IterationEstimate estimate =
        estimate(
            transformer(2),
            "mode: training, gradient_bucket_mib: 1, data_parallel_size: "
                + replicas
                + ", zero_stage: "
                + stage);
    double sent =
        Arrays.stream(TaskKind.values())
            .flatMap(kind -> collectives(estimate, kind).stream())
            .mapToDouble(
                each ->
                    (each.kind() == Kind.ALL_REDUCE ? 2.0 : 1.0)
                        * (each.ranks() - 1)
                        / each.ranks()
                        * each.bytes())
            .sum();
    assertThat(sent)
        .isCloseTo(times * (replicas - 1.0) / replicas * 2 * LAYER_PARAMETERS * 2, within(1e-3));
  }

  @Test
  void bucketsCloseAtTheirSizeAndCrossTheNetworkInParts() {
    long half = 2 * 8 * Plans.WIDTH * Plans.WIDTH;
    List<Collective> buckets =
        collectives(
            estimate(
                transformer(1), "mode: training, gradient_bucket_mib: 1, data_parallel_size: 16"),
            TaskKind.GRADIENT_SYNC);
    assertThat(buckets)
        .hasSize(4)
        .startsWith(
            new Collective(Kind.ALL_REDUCE, 8, half, Link.WITHIN_NODE),
            new Collective(Kind.ALL_REDUCE, 2, half / 8, Link.BETWEEN_NODES));
  }

  @Test
  void eachStageSumsItsGradientsOverItsOwnNodes() {
    // Stage 0 is GPUs 0-5, and stage 1 is 6-11, which is 2 + 4. Each has one layer in 16 bits.
    long bytes = 2 * Plans.LAYER_PARAMETERS;
    IterationEstimate estimate =
        estimate(
            transformer(2), "mode: training, data_parallel_size: 6, pipeline_parallel_size: 2");
    assertThat(
            estimate.tasks().stream()
                .filter(task -> task.kind() == TaskKind.GRADIENT_SYNC)
                .flatMap(task -> task.work().kernels().stream())
                .map(kernel -> kernel.run().element()))
        .containsExactly(
            new Collective(Kind.ALL_REDUCE, 6, bytes, Link.WITHIN_NODE),
            new Collective(Kind.ALL_REDUCE, 4, bytes, Link.WITHIN_NODE),
            new Collective(Kind.ALL_REDUCE, 2, bytes / 2, Link.BETWEEN_NODES));
    assertThat(estimate.assumptions()).anyMatch(sentence -> sentence.contains("do not tile"));
  }

  @Test
  void aSecondNodeGetsQuickerAsItFills() {
    Plans plans = new Plans(transformer(4));
    IntToDoubleFunction seconds =
        replicas ->
            plans.under("mode: training, data_parallel_size: " + replicas).schedule().seconds();
    for (int replicas = 9; replicas < 16; replicas++) {
      assertThat(seconds.applyAsDouble(replicas))
          .isGreaterThan(seconds.applyAsDouble(replicas + 1));
    }
    assertThat(seconds.applyAsDouble(16)).isGreaterThan(seconds.applyAsDouble(8));
    // Four cards for eight can at most double what the network adds.
    assertThat(seconds.applyAsDouble(12) - seconds.applyAsDouble(8))
        .isLessThanOrEqualTo(2 * (seconds.applyAsDouble(16) - seconds.applyAsDouble(8)));
  }

  @Test
  void stagesThatHoldOneWeightSumItsGradient() {
    Sketch sketch =
        new Sketch()
            .input("x", 8, 16)
            .weight("a", 16, 16)
            .node("u = MatMul x a")
            .node("y = MatMul u a");
    assertThat(
            collectives(
                estimate(sketch, "mode: training, pipeline_parallel_size: 2"), TaskKind.TIED_SYNC))
        .containsExactly(new Collective(Kind.ALL_REDUCE, 2, 512, Link.WITHIN_NODE));
  }

  @Test
  void jitterAcrossReplicasLengthensTheExpectedMakespanButAddsNoTasks() {
    IterationEstimate few = estimate(transformer(2), "data_parallel_size: 2, micro_batches: 4");
    IterationEstimate many = estimate(transformer(2), "data_parallel_size: 4096, micro_batches: 4");
    assertThat(many.tasks()).hasSameSizeAs(few.tasks());
    assertThat(many.totals().seconds()).isEqualTo(few.totals().seconds());
    assertThat(many.totals().energyJoules())
        .isCloseTo(2048 * few.totals().energyJoules(), withinPercentage(1e-9));
    assertThat(few.totals().expectedSeconds())
        .isGreaterThan(few.totals().seconds())
        .isLessThan(many.totals().expectedSeconds());
  }
}
