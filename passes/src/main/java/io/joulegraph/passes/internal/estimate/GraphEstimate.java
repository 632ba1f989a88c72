package io.joulegraph.passes.internal.estimate;

import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.calculus.Totals;
import java.util.List;

/**
 * The energy of one pass. Nodes and overheads add up to the totals.
 *
 * @param nodes every node in execution order, the unpriced ones too
 */
public record GraphEstimate(
    Term term,
    Totals totals,
    long macs,
    Memory memory,
    List<NodeEstimate> nodes,
    List<Overhead> overheads,
    List<String> assumptions) {
  public List<NodeEstimate> unpriced() {
    return nodes.stream().filter(node -> !node.isPriced()).toList();
  }

  /** Whether some nodes are unpriced, which makes every figure a lower bound. */
  public boolean isPartial() {
    return nodes.stream().anyMatch(node -> !node.isPriced());
  }

  public double varianceJoules2() {
    return Math.pow(totals.noiseSdJoules(), 2) + Math.pow(totals.modelSdJoules(), 2);
  }
}
