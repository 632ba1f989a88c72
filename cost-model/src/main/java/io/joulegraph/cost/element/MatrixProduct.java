package io.joulegraph.cost.element;

/**
 * {@code batch} products of [m, k] by [k, n].
 *
 * <p>The byte counts are those of the whole operands as stored, so a broadcast operand or a
 * quantised weight counts at its own size. A bias counts with the right operand.
 */
public record MatrixProduct(
    long batch,
    long m,
    long n,
    long k,
    Precision precision,
    long leftBytes,
    long rightBytes,
    long outputBytes)
    implements Element {
  public MatrixProduct {
    SizeChecks.requireNotNegative(
        "MatrixProduct", batch, m, n, k, leftBytes, rightBytes, outputBytes);
  }

  /** Products whose operands are all distinct and stored in the precision of the arithmetic. */
  public static MatrixProduct of(long batch, long m, long n, long k, Precision precision) {
    long left = precision.bytes(SizeChecks.product(batch, m, k));
    long right = precision.bytes(SizeChecks.product(batch, k, n));
    long output = precision.bytes(SizeChecks.product(batch, m, n));
    return new MatrixProduct(batch, m, n, k, precision, left, right, output);
  }

  @Override
  public long macs() {
    return SizeChecks.product(batch, m, n, k);
  }

  @Override
  public <R> R accept(Visitor<R> visitor) {
    return visitor.visit(this);
  }
}
