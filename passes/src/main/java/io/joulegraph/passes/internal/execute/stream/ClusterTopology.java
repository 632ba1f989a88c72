package io.joulegraph.passes.internal.execute.stream;

import io.joulegraph.cost.element.Collective;
import io.joulegraph.cost.element.Collective.Kind;
import io.joulegraph.cost.element.Link;
import io.joulegraph.passes.internal.plan.Plan;
import io.joulegraph.passes.internal.transform.backward.TrainedWeight;
import io.joulegraph.passes.internal.transform.shard.CollectiveOp;
import java.util.List;

/**
 * Which GPUs share a node. They are numbered by tensor rank first, then by context, by replica and
 * by stage, so that the busiest groups are closest.
 */
public record ClusterTopology(Plan.Sizes sizes, int gpusPerNode) {
  public static ClusterTopology of(Plan plan) {
    return new ClusterTopology(plan.sizes(), plan.communication().gpusPerNode());
  }

  List<Collective> exchange(CollectiveOp exchange) {
    return switch (exchange.group()) {
      case TENSOR -> over(1, sizes.tensor(), exchange.kind(), exchange.bytes());
      case CONTEXT -> over(sizes.tensor(), sizes.context(), exchange.kind(), exchange.bytes());
      case EXPERT -> over(sizes.tensor(), sizes.expert(), exchange.kind(), exchange.bytes());
    };
  }

  /** The GPUs that hold the same parameter. */
  public long copies(TrainedWeight parameter) {
    return copies(parameter.expert());
  }

  private long copies(boolean expert) {
    return sizes.weightCopies() / (expert ? sizes.expert() : 1);
  }

  /** Among the GPUs that hold the same dense weights, or the same experts. */
  List<Collective> overCopies(boolean expert, Kind kind, long bytes) {
    return over(
        (long) sizes.tensor() * (expert ? sizes.expert() : 1), (int) copies(expert), kind, bytes);
  }

  public Link between(int stage, int other) {
    long first = Math.min(stage, other) * sizes.gpusPerStage();
    long last = (Math.max(stage, other) + 1L) * sizes.gpusPerStage() - 1;
    return first / gpusPerNode == last / gpusPerNode ? Link.WITHIN_NODE : Link.BETWEEN_NODES;
  }

  /**
   * A group with several members in each of several nodes works inside the nodes, and each member
   * takes its part across the network. The bytes sent add up to those of one ring.
   */
  private List<Collective> over(long stride, int ranks, Kind kind, long bytes) {
    if (ranks == 1 || bytes == 0) {
      return List.of();
    }
    long span = stride * ranks;
    if (sizes.gpus() <= gpusPerNode || gpusPerNode % span == 0) {
      return List.of(new Collective(kind, ranks, bytes, Link.WITHIN_NODE));
    }
    int local =
        gpusPerNode % stride == 0 && span % gpusPerNode == 0 ? (int) (gpusPerNode / stride) : 1;
    if (local == 1) {
      return List.of(new Collective(kind, ranks, bytes, Link.BETWEEN_NODES));
    }
    int nodes = ranks / local;
    boolean direct = kind == Kind.ALL_TO_ALL;
    return List.of(
        new Collective(kind, local, direct ? (bytes + nodes - 1) / nodes : bytes, Link.WITHIN_NODE),
        new Collective(
            kind, nodes, direct ? bytes : (bytes + local - 1) / local, Link.BETWEEN_NODES));
  }
}
