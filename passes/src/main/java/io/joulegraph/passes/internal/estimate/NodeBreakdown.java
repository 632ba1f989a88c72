package io.joulegraph.passes.internal.estimate;

import io.joulegraph.cost.calculus.Source;
import java.math.BigInteger;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * An estimate node by node. Nodes and overheads add up to its totals.
 *
 * @param nodes every node in execution order, the unpriced ones too
 * @param macs on a large cluster, more than 64 bits hold
 */
public record NodeBreakdown(List<NodeEstimate> nodes, List<Overhead> overheads, BigInteger macs) {
  public List<NodeEstimate> priced() {
    return nodes.stream().filter(NodeEstimate::isPriced).toList();
  }

  public List<NodeEstimate> unpriced() {
    return nodes.stream().filter(node -> !node.isPriced()).toList();
  }

  /** The energy that rests on each source, best first. A node counts under its weakest. */
  public Map<Source, Double> joulesBySource() {
    Map<Source, Double> joules = new EnumMap<>(Source.class);
    Stream.concat(nodes.stream().map(NodeEstimate::cost), overheads.stream().map(Overhead::cost))
        .forEach(
            cost -> {
              Source source = cost.source();
              if (source != null && cost.energyJoules() > 0) {
                joules.merge(source, cost.energyJoules(), Double::sum);
              }
            });
    return joules;
  }
}
