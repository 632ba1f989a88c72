package io.joulegraph.passes.internal.estimate;

import io.joulegraph.cost.calculus.Source;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.calculus.Totals;
import java.math.BigInteger;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * The energy of one pass. Nodes and overheads add up to the totals.
 *
 * @param nodes every node in execution order, the unpriced ones too
 * @param exactMacs on a large cluster, more than 64 bits hold
 */
public record GraphEstimate(
    Term term,
    Totals totals,
    BigInteger exactMacs,
    Memory memory,
    List<NodeEstimate> nodes,
    List<Overhead> overheads,
    List<String> assumptions) {
  public GraphEstimate(
      Term term,
      Totals totals,
      long macs,
      Memory memory,
      List<NodeEstimate> nodes,
      List<Overhead> overheads,
      List<String> assumptions) {
    this(term, totals, BigInteger.valueOf(macs), memory, nodes, overheads, assumptions);
  }

  /** Throws {@link ArithmeticException} rather than wrap round. */
  public long macs() {
    return exactMacs.longValueExact();
  }

  /** The same whole, divided otherwise. */
  public GraphEstimate withNodes(List<NodeEstimate> regrouped) {
    return new GraphEstimate(term, totals, exactMacs, memory, regrouped, overheads, assumptions);
  }

  public List<NodeEstimate> unpriced() {
    return nodes.stream().filter(node -> !node.isPriced()).toList();
  }

  /** Whether some nodes are unpriced, which makes every figure a lower bound. */
  public boolean isPartial() {
    return nodes.stream().anyMatch(node -> !node.isPriced());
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

  public double varianceJoules2() {
    return Math.pow(totals.noiseSdJoules(), 2) + Math.pow(totals.modelSdJoules(), 2);
  }
}
