package io.joulegraph.passes.internal.estimate;

import io.joulegraph.cost.calculus.Source;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.passes.internal.lower.Lowering;

/** A node and its cost. An unpriced one has {@link NodeCost#NOTHING}, only a lower bound. */
public record NodeEstimate(
    Operation node, Lowering lowering, NodeCost cost, StagePlacement placement) {

  NodeEstimate withCost(NodeCost other) {
    return new NodeEstimate(node, lowering, other, placement);
  }

  public boolean isPriced() {
    return !(lowering instanceof Lowering.Unknown);
  }

  /** Why it is free or unpriced; empty where it runs kernels. */
  public String because() {
    return lowering instanceof Lowering.Free free
        ? free.because()
        : lowering instanceof Lowering.Unknown unknown ? unknown.because() : "";
  }

  /** The source of its signatures, or {@code free}, or {@code unpriced}. */
  public String sourceLabel() {
    Source source = cost.source();
    return source != null ? UserText.spelling(source) : isPriced() ? "free" : "unpriced";
  }
}
