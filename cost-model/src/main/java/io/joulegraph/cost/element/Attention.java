package io.joulegraph.cost.element;

/**
 * softmax(Q·Kᵀ)·V as one kernel that never stores the scores. Projections are not part of it.
 *
 * @param keyLength keys that a query may see, the cached ones included
 * @param causal whether query i sees only the keys up to {@code keyLength - queryLength + i}
 * @param cachePrecision how keys and values are stored
 */
public record Attention(
    long batch,
    long heads,
    long keyValueHeads,
    long queryLength,
    long keyLength,
    long headSize,
    long valueHeadSize,
    boolean causal,
    Precision precision,
    Precision cachePrecision)
    implements Element {
  public Attention {
    SizeChecks.requireNotNegative(
        "Attention", batch, heads, keyValueHeads, queryLength, keyLength, headSize, valueHeadSize);
  }

  /** Counted in full, masked or not, so that fusing attention leaves the count unchanged. */
  @Override
  public long macs() {
    return SizeChecks.product(
        batch, heads, queryLength, keyLength, Math.addExact(headSize, valueHeadSize));
  }

  @Override
  public <R> R accept(Visitor<R> visitor) {
    return visitor.visit(this);
  }
}
