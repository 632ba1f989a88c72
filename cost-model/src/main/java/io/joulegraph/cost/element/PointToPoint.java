package io.joulegraph.cost.element;

/** One GPU's part in a transfer between two. */
public record PointToPoint(long bytes, Link link) implements Element {
  public PointToPoint {
    SizeChecks.requireNotNegative("PointToPoint", bytes);
  }

  @Override
  public <R> R accept(Visitor<R> visitor) {
    return visitor.visit(this);
  }
}
