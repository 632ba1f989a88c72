package io.joulegraph.cost.element;

/** A unit of work that has a signature on every GPU. */
public sealed interface Element
    permits MatrixProduct,
        Convolution,
        Attention,
        Streaming,
        RowReduction,
        Collective,
        PointToPoint {
  /**
   * Multiply-accumulates, without bias adds. Only products, convolutions and attention have any.
   */
  default long macs() {
    return 0;
  }

  /** Calls the visitor's method for this kind of element. */
  <R> R accept(Visitor<R> visitor);

  /** One method for each kind of element. It gains a method whenever a kind is added. */
  interface Visitor<R> {
    R visit(MatrixProduct product);

    R visit(Convolution convolution);

    R visit(Attention attention);

    R visit(Streaming streaming);

    R visit(RowReduction reduction);

    R visit(Collective collective);

    R visit(PointToPoint transfer);
  }
}
