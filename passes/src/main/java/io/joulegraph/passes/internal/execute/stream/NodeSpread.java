package io.joulegraph.passes.internal.execute.stream;

import io.joulegraph.cost.element.Collective;
import io.joulegraph.cost.element.Collective.Kind;
import io.joulegraph.cost.element.Link;
import java.util.Comparator;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.stream.Collectors;
import java.util.stream.LongStream;

/**
 * How a group of GPUs lies over nodes.
 *
 * @param fewest its members in the node that has fewest, and likewise {@code most}
 */
record NodeSpread(int ranks, int nodes, int fewest, int most) {
  /** By the bytes that the busiest network card carries, and then by the ring inside a node. */
  static final Comparator<NodeSpread> BY_TIME =
      Comparator.<NodeSpread>comparingDouble(each -> (each.nodes - 1.0) / each.nodes / each.fewest)
          .thenComparingInt(NodeSpread::most);

  /** Of the GPUs {@code first}, {@code first + stride} and so on. */
  static NodeSpread of(long first, long stride, int ranks, int gpusPerNode) {
    if (stride >= gpusPerNode) {
      return new NodeSpread(ranks, ranks, 1, 1);
    }
    long start = first % gpusPerNode;
    long last = start + (ranks - 1) * stride;
    int nodes = (int) (last / gpusPerNode) + 1;
    if (nodes == 1) {
      return new NodeSpread(ranks, 1, ranks, ranks);
    }
    int head = (int) ceilDiv(gpusPerNode - start, stride);
    int tail = (int) (last % gpusPerNode / stride) + 1;
    // The counts of the nodes in between differ by at most one.
    int between = ranks - head - tail;
    int fewest = nodes == 2 ? head : between / (nodes - 2);
    int most = nodes == 2 ? head : (int) ceilDiv(between, nodes - 2);
    return new NodeSpread(
        ranks, nodes, Math.min(fewest, Math.min(head, tail)), Math.max(most, Math.max(head, tail)));
  }

  /** Of any GPUs. */
  static NodeSpread of(LongStream gpus, int gpusPerNode) {
    LongSummaryStatistics members =
        gpus
            .boxed()
            .collect(Collectors.groupingBy(gpu -> gpu / gpusPerNode, Collectors.counting()))
            .values()
            .stream()
            .mapToLong(Long::longValue)
            .summaryStatistics();
    return new NodeSpread(
        (int) members.getSum(),
        (int) members.getCount(),
        (int) members.getMin(),
        (int) members.getMax());
  }

  /**
   * The work inside the fullest node, and then what a GPU of the emptiest takes across the network.
   * Each GPU has a network card, and NCCL gives a group only the channels that its worst node can
   * carry, so the members of that node share all the traffic.
   */
  List<Collective> collectives(Kind kind, long bytes) {
    if (ranks == 1 || bytes == 0) {
      return List.of();
    }
    if (nodes == 1) {
      return List.of(new Collective(kind, ranks, bytes, Link.WITHIN_NODE));
    }
    // An all-reduce crosses in one part for each node, whatever its size. In the others the
    // emptiest
    // node exchanges the parts of all other ranks, which is more than (nodes - 1) / nodes of them.
    long crossing =
        kind == Kind.ALL_REDUCE
            ? bytes
            : share(bytes, (long) (ranks - fewest) * nodes, (long) ranks * (nodes - 1));
    boolean direct = kind == Kind.ALL_TO_ALL;
    Collective across =
        new Collective(
            kind, nodes, direct ? crossing : ceilDiv(crossing, fewest), Link.BETWEEN_NODES);
    return most == 1
        ? List.of(across)
        : List.of(
            new Collective(
                kind, most, direct ? share(bytes, most, ranks) : bytes, Link.WITHIN_NODE),
            across);
  }

  private static long share(long bytes, long parts, long of) {
    return parts == of ? bytes : (long) Math.ceil((double) bytes * (double) parts / (double) of);
  }

  private static long ceilDiv(long dividend, long divisor) {
    return -Math.floorDiv(-dividend, divisor);
  }
}
