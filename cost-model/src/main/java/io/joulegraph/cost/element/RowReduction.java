package io.joulegraph.cost.element;

/** A kernel that combines the {@code length} values of each of {@code rows} rows. */
public record RowReduction(Kind kind, long rows, long length, long bytesRead, long bytesWritten)
    implements Element {
  public RowReduction {
    SizeChecks.requireNotNegative("RowReduction", rows, length, bytesRead, bytesWritten);
  }

  /** What is done to a row. */
  public enum Kind {
    /** One result a row: a sum, a maximum, a global pool. */
    REDUCE,
    SOFTMAX,
    /** Statistics, then a rescaled row: layer, RMS, group and instance norms. */
    NORMALIZE,
    /** A running total. */
    SCAN,
    /** Ordering, whole or of the first few. */
    SORT
  }

  @Override
  public <R> R accept(Visitor<R> visitor) {
    return visitor.visit(this);
  }
}
