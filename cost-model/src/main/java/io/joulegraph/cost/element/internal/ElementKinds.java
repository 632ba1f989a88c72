package io.joulegraph.cost.element.internal;

import io.joulegraph.cost.element.Attention;
import io.joulegraph.cost.element.Collective;
import io.joulegraph.cost.element.Convolution;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.PointToPoint;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.element.RowReduction;
import io.joulegraph.cost.element.Streaming;
import java.util.Optional;
import java.util.function.Function;

/**
 * Dispatch on the kind of an element. A new kind does not compile until every caller handles it.
 */
public final class ElementKinds {
  private ElementKinds() {}

  /** An exhaustive switch: applies the function that belongs to the element's kind. */
  public static <R> R match(
      Element element,
      Function<MatrixProduct, R> ifProduct,
      Function<Convolution, R> ifConvolution,
      Function<Attention, R> ifAttention,
      Function<Streaming, R> ifStreaming,
      Function<RowReduction, R> ifReduction,
      Function<Collective, R> ifCollective,
      Function<PointToPoint, R> ifTransfer) {
    return element.accept(
        new Element.Visitor<R>() {
          @Override
          public R visit(MatrixProduct product) {
            return ifProduct.apply(product);
          }

          @Override
          public R visit(Convolution convolution) {
            return ifConvolution.apply(convolution);
          }

          @Override
          public R visit(Attention attention) {
            return ifAttention.apply(attention);
          }

          @Override
          public R visit(Streaming streaming) {
            return ifStreaming.apply(streaming);
          }

          @Override
          public R visit(RowReduction reduction) {
            return ifReduction.apply(reduction);
          }

          @Override
          public R visit(Collective collective) {
            return ifCollective.apply(collective);
          }

          @Override
          public R visit(PointToPoint transfer) {
            return ifTransfer.apply(transfer);
          }
        });
  }

  /** The precision of the element's multiply-accumulates; empty if it has none. */
  public static Optional<Precision> precision(Element element) {
    return match(
        element,
        product -> Optional.of(product.precision()),
        convolution -> Optional.of(convolution.precision()),
        attention -> Optional.of(attention.precision()),
        streaming -> Optional.empty(),
        reduction -> Optional.empty(),
        collective -> Optional.empty(),
        transfer -> Optional.empty());
  }

  /** Whether the element moves data between GPUs. */
  public static boolean isCommunication(Element element) {
    return match(
        element,
        product -> false,
        convolution -> false,
        attention -> false,
        streaming -> false,
        reduction -> false,
        collective -> true,
        transfer -> true);
  }
}
