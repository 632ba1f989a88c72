package io.joulegraph.passes.internal.execute.stream;

import static org.assertj.core.api.Assertions.assertThat;

import io.joulegraph.cost.element.Collective;
import io.joulegraph.cost.element.Collective.Kind;
import io.joulegraph.cost.element.Link;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.plan.Plan;
import io.joulegraph.passes.internal.transform.shard.CollectiveOp;
import java.util.List;
import java.util.OptionalInt;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class ClusterTopologyTest {
  private static final long BYTES = 7200;

  private static ClusterTopology stage(
      int stage, int data, int tensor, int expert, int context, int gpusPerNode) {
    return new ClusterTopology(
        Plan.ONE_GPU
            .with(new Plan.Sizes(data, tensor, stage + 1, expert, context))
            .with(
                new Plan.Communication(
                    true, 1, OptionalInt.empty(), OptionalInt.empty(), gpusPerNode)),
        stage);
  }

  private static List<Collective> replicas(int stage, int data, Kind kind) {
    return stage(stage, data, 1, 1, 1, 8).overCopies(false, kind, BYTES);
  }

  private static List<Collective> exchange(
      ClusterTopology cluster, CollectiveOp.Group group, Kind kind) {
    Tensor any = new Tensor("t", DataType.FLOAT, null, false, null);
    return cluster.exchange(new CollectiveOp(group, kind, CollectiveOp.When.AFTER, BYTES, any));
  }

  private static Collective inside(Kind kind, int ranks, long bytes) {
    return new Collective(kind, ranks, bytes, Link.WITHIN_NODE);
  }

  private static Collective across(Kind kind, int nodes, long bytes) {
    return new Collective(kind, nodes, bytes, Link.BETWEEN_NODES);
  }

  @Test
  void theMembersOfTheEmptiestNodeShareTheNetworkTraffic() {
    Kind sum = Kind.ALL_REDUCE;
    assertThat(replicas(0, 7, sum)).containsExactly(inside(sum, 7, BYTES));
    // 8 + 1, 8 + 4, 8 + 8 and 8 + 8 + 4.
    assertThat(replicas(0, 9, sum)).containsExactly(inside(sum, 8, BYTES), across(sum, 2, BYTES));
    assertThat(replicas(0, 12, sum))
        .containsExactly(inside(sum, 8, BYTES), across(sum, 2, BYTES / 4));
    assertThat(replicas(0, 16, sum))
        .containsExactly(inside(sum, 8, BYTES), across(sum, 2, BYTES / 8));
    assertThat(replicas(0, 20, sum))
        .containsExactly(inside(sum, 8, BYTES), across(sum, 3, BYTES / 4));
  }

  @Test
  void theEmptiestNodeGathersThePartsOfAllOtherRanks() {
    // Four cards fetch 8 of 12 parts, so each 1,200 bytes. A gather between two sends half its
    // buffer.
    Kind gather = Kind.ALL_GATHER;
    assertThat(replicas(0, 12, gather))
        .containsExactly(inside(gather, 8, BYTES), across(gather, 2, 2 * 1200));
  }

  @Test
  void expertsSendOnlyToOtherNodesOverTheNetwork() {
    // 600 bytes for each of 12 ranks: 8 parts stay in the full node, and 8 leave the other.
    Kind all = Kind.ALL_TO_ALL;
    assertThat(exchange(stage(0, 12, 1, 12, 1, 8), CollectiveOp.Group.EXPERT, all))
        .containsExactly(inside(all, 8, 8 * 600), across(all, 2, 2 * 8 * 600));
  }

  @Test
  void aLaterStageMayStartInsideANode() {
    // Stages of six are GPUs 0-5, 6-11, 12-17 and 18-23: 6, 2 + 4, 4 + 2 and 6.
    Kind sum = Kind.ALL_REDUCE;
    for (int stage : new int[] {0, 3}) {
      assertThat(replicas(stage, 6, sum)).containsExactly(inside(sum, 6, BYTES));
    }
    for (int stage : new int[] {1, 2}) {
      assertThat(replicas(stage, 6, sum))
          .containsExactly(inside(sum, 4, BYTES), across(sum, 2, BYTES / 2));
    }
  }

  @Test
  void theSlowestGroupOfAStageStandsForAll() {
    Kind sum = Kind.ALL_REDUCE;
    // Of the tensor groups 0-2, 3-5 and 6-8, the last is 2 + 1.
    assertThat(exchange(stage(0, 3, 3, 1, 1, 8), CollectiveOp.Group.TENSOR, sum))
        .containsExactly(inside(sum, 2, BYTES), across(sum, 2, BYTES));
    // Twelve GPUs in tensor groups of four: no group leaves its node.
    assertThat(exchange(stage(0, 3, 4, 1, 1, 8), CollectiveOp.Group.TENSOR, sum))
        .containsExactly(inside(sum, 4, BYTES));
    // The context group 0, 2, ..., 10 is 4 + 2.
    assertThat(exchange(stage(0, 1, 2, 1, 6, 8), CollectiveOp.Group.CONTEXT, sum))
        .containsExactly(inside(sum, 4, BYTES), across(sum, 2, BYTES / 2));
    // In nodes of six, the holders of an expert are 0, 2, ..., 14, which is 3 + 3 + 2.
    assertThat(stage(0, 16, 1, 2, 1, 6).overCopies(true, sum, BYTES))
        .containsExactly(inside(sum, 3, BYTES), across(sum, 3, BYTES / 2));
  }

  @Test
  void stagesThatShareAWeightSumItInsideTheirNodesFirst() {
    // With three GPUs a stage, the last of stages 0, 1, 3 and 4 are 2, 5, 11 and 14.
    Kind sum = Kind.ALL_REDUCE;
    assertThat(stage(0, 3, 1, 1, 1, 8).overStages(Set.of(0, 1, 3, 4), sum, BYTES))
        .containsExactly(inside(sum, 2, BYTES), across(sum, 2, BYTES / 2));
    assertThat(stage(0, 3, 1, 1, 1, 8).overStages(Set.of(3, 4), sum, BYTES))
        .containsExactly(inside(sum, 2, BYTES));
  }

  @Test
  void neighboursUseTheNetworkIfAnyPairOfTheirGpusDoes() {
    // Stages of three: 0-2, 3-5, 6-8, 9-11 and 12-14.
    ClusterTopology cluster = stage(0, 3, 1, 1, 1, 8);
    assertThat(IntStream.range(0, 4).mapToObj(stage -> cluster.between(stage, stage + 1)))
        .containsExactly(
            Link.WITHIN_NODE, Link.BETWEEN_NODES, Link.BETWEEN_NODES, Link.WITHIN_NODE);
  }

  @Test
  void theClosedFormAgreesWithCountingEveryGpu() {
    Random random = new Random(13);
    for (int trial = 0; trial < 5000; trial++) {
      long first = random.nextInt(100);
      long stride = 1 + random.nextInt(12);
      int ranks = 1 + random.nextInt(40);
      int node = 1 + random.nextInt(18);
      assertThat(NodeSpread.of(first, stride, ranks, node))
          .isEqualTo(
              NodeSpread.of(LongStream.range(0, ranks).map(rank -> first + rank * stride), node));
    }
  }
}
