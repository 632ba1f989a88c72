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
}
