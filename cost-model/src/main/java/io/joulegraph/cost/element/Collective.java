package io.joulegraph.cost.element;

import io.joulegraph.cost.calculus.internal.Require;

/**
 * One GPU's part in a collective.
 *
 * @param bytes the full buffer on one rank
 */
public record Collective(Kind kind, int ranks, long bytes, Link link) implements Element {
  public Collective {
    SizeChecks.requireNotNegative("Collective", bytes);
    Require.atLeast("the ranks of a Collective", ranks, 1);
  }

  /** The exchange pattern. */
  public enum Kind {
    ALL_REDUCE,
    ALL_GATHER,
    REDUCE_SCATTER,
    ALL_TO_ALL
  }

  @Override
  public <R> R accept(Visitor<R> visitor) {
    return visitor.visit(this);
  }
}
