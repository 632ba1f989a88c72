package io.joulegraph.passes.internal.engine;

import static io.joulegraph.cost.element.Collective.Kind.ALL_GATHER;
import static io.joulegraph.cost.element.Collective.Kind.ALL_REDUCE;
import static io.joulegraph.cost.element.Collective.Kind.ALL_TO_ALL;
import static io.joulegraph.cost.element.Collective.Kind.REDUCE_SCATTER;
import static io.joulegraph.passes.internal.engine.Plans.ACTIVATION;
import static io.joulegraph.passes.internal.engine.Plans.BATCH;
import static io.joulegraph.passes.internal.engine.Plans.TOKENS;
import static io.joulegraph.passes.internal.engine.Plans.WIDTH;
import static io.joulegraph.passes.internal.engine.Plans.collectives;
import static io.joulegraph.passes.internal.engine.Plans.estimate;
import static io.joulegraph.passes.internal.engine.Plans.transformer;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.joulegraph.cost.element.Attention;
import io.joulegraph.cost.element.Collective;
import io.joulegraph.cost.element.Link;
import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.element.Streaming;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.passes.internal.Sketch;
import io.joulegraph.passes.internal.estimate.NodeBreakdown;
import io.joulegraph.passes.internal.estimate.Overhead;
import io.joulegraph.passes.internal.estimate.StagePlacement;
import io.joulegraph.passes.internal.execute.partition.TaskKind;
import io.joulegraph.passes.internal.execute.schedule.IterationEstimate;
import io.joulegraph.passes.internal.plan.ImpossiblePlan;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ShardingTest {
  private static final long LAYER_MACS = BATCH * TOKENS * (12 * WIDTH * WIDTH + 2 * TOKENS * WIDTH);

  private static Collective inNode(Collective.Kind kind, int ranks, long bytes) {
    return new Collective(kind, ranks, bytes, Link.WITHIN_NODE);
  }

  @Test
  void aLayerHasTwoAllReducesForwardAndTwoBackward() {
    IterationEstimate estimate =
        estimate(transformer(1), "mode: training, tensor_parallel_size: 4");
    Collective sum = inNode(ALL_REDUCE, 4, ACTIVATION);
    assertThat(collectives(estimate, TaskKind.FORWARD)).containsExactly(sum, sum);
    assertThat(collectives(estimate, TaskKind.BACKWARD)).containsExactly(sum, sum);
    assertThat(
            Plans.elements(estimate, TaskKind.FORWARD, MatrixProduct.class).stream()
                .map(each -> List.of(each.batch(), each.n(), each.k())))
        .containsExactly(
            List.of(1L, 192L, 256L),
            List.of(8L, 64L, 32L),
            List.of(8L, 32L, 64L),
            List.of(1L, 256L, 64L),
            List.of(1L, 256L, 256L),
            List.of(1L, 256L, 256L));
  }

  @Test
  void macsAreConservedUnderEverySharding() {
    Plans planner = new Plans(transformer(4));
    for (int choice = 0; choice < 3 * 2 * 2 * 2 * 2 * 2; choice++) {
      int data = 1 + choice % 2;
      boolean trains = choice / 2 % 2 == 1;
      String keys =
          "data_parallel_size: "
              + data
              + ", mode: "
              + (trains ? "training" : "inference")
              + ", context_parallel_size: "
              + (1 + choice / 4 % 2)
              + ", pipeline_parallel_size: "
              + (1 + choice / 8 % 2)
              + ", nano_batches: "
              + (1 + choice / 16 % 2)
              + ", tensor_parallel_size: "
              + (1 << choice / 32)
              + ", micro_batches: 3";
      IterationEstimate iteration = planner.under(keys);
      NodeBreakdown estimate = iteration.byNode();
      assertThat(estimate.macs()).as(keys).isEqualTo(4 * LAYER_MACS * 3 * data * (trains ? 3 : 1));
      double parts =
          estimate.nodes().stream().mapToDouble(node -> node.cost().energyJoules()).sum()
              + estimate.overheads().stream()
                  .mapToDouble(overhead -> overhead.cost().energyJoules())
                  .sum();
      assertThat(parts)
          .as(keys)
          .isCloseTo(iteration.totals().energyJoules(), withinPercentage(1e-7));
    }
  }

  @Test
  void aContextGathersKeysAndValuesAndScattersTheirGradients() {
    IterationEstimate estimate =
        estimate(
            transformer(1), "mode: training, context_parallel_size: 2, tensor_parallel_size: 2");
    assertThat(collectives(estimate, TaskKind.FORWARD))
        .containsExactly(
            inNode(ALL_GATHER, 2, ACTIVATION / 2),
            inNode(ALL_GATHER, 2, ACTIVATION / 2),
            inNode(ALL_REDUCE, 2, ACTIVATION / 2),
            inNode(ALL_REDUCE, 2, ACTIVATION / 2));
    assertThat(collectives(estimate, TaskKind.BACKWARD).stream().map(Collective::kind))
        .containsExactly(ALL_REDUCE, REDUCE_SCATTER, REDUCE_SCATTER, ALL_REDUCE);
  }

  @Test
  void groupedQueriesAreSplitByHeadsAndCausalWorkEvenlyOverAContext() {
    IterationEstimate estimate =
        estimate(
            Plans.attentionBlocks(1, 1, 1024), "tensor_parallel_size: 4, context_parallel_size: 2");
    // 512 queries that see 768 keys at most see 512 on average, as all 1,024 do.
    assertThat(Plans.elements(estimate, TaskKind.FORWARD, Attention.class))
        .containsExactly(
            new Attention(1, 6, 2, 512, 768, 128, 128, true, Precision.BF16, Precision.BF16));
    assertThat(collectives(estimate, TaskKind.FORWARD))
        .containsExactly(
            inNode(ALL_GATHER, 2, 1024 * 2 * 2 * 128 * 2), inNode(ALL_REDUCE, 4, 512 * 3072 * 2));
    assertThat(estimate.byNode().macs()).isEqualTo(1024L * 3072 * (5120 + 3072 + 2 * 1024));
  }

  @Test
  void gpusThatShareAKeyHeadEachProjectIt() {
    Sketch sketch =
        new Sketch()
            .input("x", 1, 16, 64)
            .weight("w", 64, 96)
            .weight("o", 64, 64)
            .integers("seen", 15)
            .integers("all", 16)
            .node("qkv = MatMul x w")
            .node(
                "a,k,v = com.microsoft:GroupQueryAttention qkv _ _ _ _ seen all",
                "num_heads",
                4,
                "kv_num_heads",
                1)
            .node("y = MatMul a o");
    IterationEstimate estimate = estimate(sketch, "tensor_parallel_size: 2");
    assertThat(collectives(estimate, TaskKind.FORWARD))
        .containsExactly(inNode(ALL_REDUCE, 2, 16 * 64 * 2));
    // The 32 columns of the one head's keys and values are computed on both GPUs.
    assertThat(estimate.byNode().macs()).isEqualTo(16 * 64 * (96 + 32 + 64 + 2 * 16));
  }

  @Test
  void aVocabularyIsSplitAtBothEndsAndTiedWeightsAreStoredOnce() {
    Sketch sketch =
        new Sketch()
            .input(DataType.INT64, "ids", 2, 8)
            .weight("table", 1000, 64)
            .node("x = Gather table ids")
            .node("head = Transpose table")
            .node("y = MatMul x head");
    IterationEstimate serving = estimate(sketch, "tensor_parallel_size: 4");
    assertThat(collectives(serving, TaskKind.FORWARD))
        .containsExactly(inNode(ALL_REDUCE, 4, 16 * 64 * 2), inNode(ALL_GATHER, 4, 16 * 1000 * 2));
    assertThat(Plans.memory(serving, 0).weightBytes()).isEqualTo(250 * 64 * 2);
    IterationEstimate training = estimate(sketch, "tensor_parallel_size: 4, mode: training");
    assertThat(collectives(training, TaskKind.FORWARD))
        .containsExactly(inNode(ALL_REDUCE, 4, 16 * 64 * 2));
    assertThat(Plans.memory(training, 0).gradientBytes()).isEqualTo(250 * 64 * 2);
  }

  @Test
  void aSplitThatCannotPassIsGatheredAndNamed() {
    Sketch sketch =
        new Sketch()
            .input("x", 8, 64)
            .weight("w", 64, 128)
            .node("u = MatMul x w")
            .node("rows = Softmax u");
    IterationEstimate estimate = estimate(sketch, "tensor_parallel_size: 2");
    assertThat(collectives(estimate, TaskKind.FORWARD))
        .containsExactly(inNode(ALL_GATHER, 2, 8 * 128 * 2));
    assertThat(estimate.assumptions())
        .anyMatch(each -> each.contains("does not pass through 'rows' (Softmax)"));
  }

  private static Sketch withExperts() {
    return transformer(2)
        .weight("router", WIDTH, 8)
        .weight("up", 8, 512, WIDTH)
        .weight("down", 8, WIDTH, 512)
        .integers("rows", BATCH * TOKENS, WIDTH)
        .node("t = Reshape x2 rows")
        .node("scores = MatMul t router")
        .node("odds = Softmax scores")
        .node("y = com.microsoft:MoE t odds up _ down", "k", 2);
  }

  @Test
  void tokensTravelToTheirExpertsAndBack() {
    IterationEstimate estimate = estimate(withExperts(), "mode: training, expert_parallel_size: 4");
    Collective routed = inNode(ALL_TO_ALL, 4, 2 * ACTIVATION);
    assertThat(collectives(estimate, TaskKind.FORWARD)).containsExactly(routed, routed);
    assertThat(collectives(estimate, TaskKind.BACKWARD)).containsExactly(routed, routed);
    long dense = 2 * Plans.LAYER_PARAMETERS + WIDTH * 8;
    assertThat(Plans.memory(estimate, 0).gradientBytes())
        .isEqualTo(2 * (dense + 2 * 2 * 512 * WIDTH));
    // Each expert has one copy, so only the dense gradients are summed.
    assertThat(collectives(estimate, TaskKind.GRADIENT_SYNC))
        .containsExactly(inNode(ALL_REDUCE, 4, 2 * dense));
  }

  @Test
  void allFiveKindsCombine() {
    IterationEstimate iteration =
        estimate(
            withExperts(),
            "mode: training, data_parallel_size: 4, tensor_parallel_size: 2, pipeline_parallel_size: 2, expert_parallel_size: 4, context_parallel_size: 2, micro_batches: 2");
    NodeBreakdown estimate = iteration.byNode();
    assertThat(iteration.totals().devices()).isEqualTo(32);
    assertThat(estimate.macs())
        .isEqualTo(3 * 4 * 2 * (2 * LAYER_MACS + BATCH * TOKENS * WIDTH * (8 + 2 * 2 * 512)));
    assertThat(estimate.overheads().stream().map(Overhead::cause))
        .contains(
            "tensor parallelism",
            "context parallelism",
            "expert parallelism",
            "pipeline transfers",
            "gradient synchronisation");
    assertThat(estimate.nodes().get(estimate.nodes().size() - 1).placement())
        .isEqualTo(new StagePlacement(1, List.of("tensor", "context", "expert")));
  }

  @Test
  void groupedProductsExchangeOnceEachWay() {
    Sketch sketch =
        new Sketch()
            .opset(28)
            .input("x", 32, 64)
            .input(DataType.INT64, "to", 32, 1)
            .weight("up", 4, 64, 128)
            .weight("down", 4, 128, 64)
            .integers("rows", 32, 128)
            .node("u = GroupedMatMul x up to")
            .node("a = Relu u")
            .node("f = Reshape a rows")
            .node("y = GroupedMatMul f down to");
    Collective routed = inNode(ALL_TO_ALL, 2, 32 * 64 * 2);
    assertThat(collectives(estimate(sketch, "expert_parallel_size: 2"), TaskKind.FORWARD))
        .containsExactly(routed, routed);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "tensor_parallel_size: 3 | does not divide the 8 attention heads | These sizes work: 1, 2, 4, 8.",
        "tensor_parallel_size: 16 | does not divide the 8 attention heads | These sizes work: 1, 2, 4, 8.",
        "pipeline_parallel_size: 3 | more stages than the model has layers | Use at most 2.",
        "context_parallel_size: 3 | the sequence of 64 | 1, 2, 4, 8, 16, 32, 64.",
        "nano_batches: 3 | the micro-batch of 4 | 1, 2, 4.",
        "expert_parallel_size: 2 | this model has none | Leave it at 1.",
        "communication_sms: 108 | the 108 SMs | Use 1 to 107.",
        "pipeline_parallel_size: 2, stage_layers: [1, 2] | adds up to 3 | has 2 layers",
        "pipeline_parallel_size: 2, stage_starts: qkv11 | no node | Did you mean"
      })
  void anImpossiblePlanSaysWhatWouldWork(String keys, String fault, String remedy) {
    assertThatThrownBy(() -> estimate(transformer(2), keys))
        .isInstanceOf(ImpossiblePlan.class)
        .hasMessageContainingAll(fault, remedy);
  }

  @Test
  void groupedKeysAreSentOnceAndRepeatedForTheWholeContext() {
    Sketch sketch =
        new Sketch()
            .input("x", 1, 16, 64)
            .weight("wq", 64, 64)
            .weight("wk", 64, 16)
            .integers("heads", 1, 16, 4, 16)
            .integers("one", 1, 1, 16, 16)
            .integers("four", 1, 4, 16, 16)
            .node("q = MatMul x wq")
            .node("qh = Reshape q heads")
            .node("qt = Transpose qh", "perm", List.of(0, 2, 1, 3))
            .node("k = MatMul x wk")
            .node("kh = Reshape k one")
            .node("kr = Expand kh four")
            .node("kt = Transpose kr", "perm", List.of(0, 1, 3, 2))
            .node("s = MatMul qt kt");
    IterationEstimate estimate = estimate(sketch, "context_parallel_size: 2");
    assertThat(collectives(estimate, TaskKind.FORWARD))
        .containsExactly(inNode(ALL_GATHER, 2, 16 * 16 * 2));
    // The queries of 8 tokens are transposed; the keys of all 16 are repeated and transposed.
    assertThat(Plans.elements(estimate, TaskKind.FORWARD, Streaming.class))
        .extracting(Streaming::values)
        .containsExactly(8 * 64L, 16 * 64L, 16 * 64L);
  }
}
