package io.joulegraph.passes.internal.execute.stream;

import io.joulegraph.cost.element.Collective;
import io.joulegraph.cost.element.Collective.Kind;
import io.joulegraph.cost.element.Link;
import io.joulegraph.passes.internal.plan.Plan;
import io.joulegraph.passes.internal.transform.shard.CollectiveOp;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.LongStream;

/**
 * Which GPUs share a node, as one pipeline stage sees it. They are numbered by tensor rank first,
 * then by context, by replica and by stage, so that the busiest groups are closest.
 *
 * <p>The GPUs of a stage run in lockstep. So where its groups lie differently over the nodes, the
 * slowest stands for all. For one thread.
 */
public final class ClusterTopology {
  private final Plan.Sizes sizes;
  private final int gpusPerNode;
  private final int stage;
  private final Map<Group, NodeSpread> slowest = new HashMap<>();

  /** A kind of group: its members are that many GPUs apart. */
  private record Group(long stride, int ranks) {}

  public ClusterTopology(Plan plan, int stage) {
    sizes = plan.sizes();
    gpusPerNode = plan.communication().gpusPerNode();
    this.stage = stage;
  }

  /** Whether a stage straddles nodes without filling them, or its groups do. */
  public static boolean isUneven(Plan plan) {
    Plan.Sizes sizes = plan.sizes();
    int node = plan.communication().gpusPerNode();
    return sizes.gpus() > node
        && LongStream.of(
                sizes.tensor(),
                (long) sizes.tensor() * sizes.context(),
                (long) sizes.tensor() * sizes.expert(),
                sizes.gpusPerStage())
            .anyMatch(span -> node % span != 0 && span % node != 0);
  }

  List<Collective> exchange(CollectiveOp exchange) {
    Group group =
        switch (exchange.group()) {
          case TENSOR -> new Group(1, sizes.tensor());
          case CONTEXT -> new Group(sizes.tensor(), sizes.context());
          case EXPERT -> new Group(sizes.tensor(), sizes.expert());
        };
    return spread(group).collectives(exchange.kind(), exchange.bytes());
  }

  /** Among the GPUs that hold the same dense weights, or the same experts. */
  List<Collective> overCopies(boolean expert, Kind kind, long bytes) {
    long stride = (long) sizes.tensor() * (expert ? sizes.expert() : 1);
    return spread(new Group(stride, (int) (sizes.gpusPerStage() / stride)))
        .collectives(kind, bytes);
  }

  /** Among the GPUs that have the same place in each of those stages. */
  public List<Collective> overStages(Set<Integer> stages, Kind kind, long bytes) {
    long width = sizes.gpusPerStage();
    return LongStream.range(0, Math.min(width, gpusPerNode))
        .mapToObj(
            place ->
                NodeSpread.of(stages.stream().mapToLong(each -> each * width + place), gpusPerNode))
        .max(NodeSpread.BY_TIME)
        .orElseThrow()
        .collectives(kind, bytes);
  }

  /** Unless both stages lie in one node, some GPU has its counterpart in another. */
  public Link between(int one, int other) {
    long first = Math.min(one, other) * sizes.gpusPerStage();
    long last = (Math.max(one, other) + 1L) * sizes.gpusPerStage() - 1;
    return first / gpusPerNode == last / gpusPerNode ? Link.WITHIN_NODE : Link.BETWEEN_NODES;
  }

  private NodeSpread spread(Group group) {
    return slowest.computeIfAbsent(group, this::findSlowest);
  }

  /**
   * Groups interleave in blocks. Their places in a node repeat within {@code gpusPerNode} of
   * either.
   */
  private NodeSpread findSlowest(Group group) {
    long block = group.stride * group.ranks;
    long start = stage * sizes.gpusPerStage();
    return LongStream.range(0, Math.min(sizes.gpusPerStage() / block, gpusPerNode))
        .flatMap(
            index ->
                LongStream.range(0, Math.min(group.stride, gpusPerNode))
                    .map(place -> start + index * block + place))
        .mapToObj(first -> NodeSpread.of(first, group.stride, group.ranks, gpusPerNode))
        .max(NodeSpread.BY_TIME)
        .orElseThrow();
  }
}
