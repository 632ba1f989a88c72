package io.joulegraph.cost.element;

/**
 * One pass over memory: an elementwise operator, a copy or a gather.
 *
 * @param values how many values it produces
 * @param operationsPerValue arithmetic for each, in additions: 0 for a copy, 1 for Add, about 8 for
 *     Tanh
 */
public record Streaming(
    long values, long bytesRead, long bytesWritten, long operationsPerValue, Access access)
    implements Element {
  public Streaming {
    SizeChecks.requireNotNegative("Streaming", values, bytesRead, bytesWritten, operationsPerValue);
  }

  /** How addresses follow from the position in the output. */
  public enum Access {
    /** Every operand is dense and in the output's order, or a scalar, so loads are vectorised. */
    CONTIGUOUS,
    /**
     * Each value's address is computed, but runs along the last axis are dense: a broadcast, a
     * concatenation, a transpose that keeps the last axis.
     */
    INDEXED,
    /**
     * Neighbouring outputs come from distant addresses: a transpose of the last axis, a gather of
     * single values.
     */
    SCATTERED
  }

  @Override
  public <R> R accept(Visitor<R> visitor) {
    return visitor.visit(this);
  }
}
