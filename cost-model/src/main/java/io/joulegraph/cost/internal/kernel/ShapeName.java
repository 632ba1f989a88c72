package io.joulegraph.cost.internal.kernel;

import io.joulegraph.cost.element.Attention;
import io.joulegraph.cost.element.Collective;
import io.joulegraph.cost.element.Convolution;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.PointToPoint;
import io.joulegraph.cost.element.RowReduction;
import io.joulegraph.cost.element.Streaming;

/**
 * Names the model-error factor of one shape. Byte counts that an epilogue would change are left out
 * of a product's name, so that it errs with its fused form and their difference is sharp.
 */
final class ShapeName {
  private ShapeName() {}

  static String of(Element element) {
    if (element instanceof MatrixProduct product) {
      return join(
          "product", product.precision(), product.batch(), product.m(), product.n(), product.k());
    } else if (element instanceof Convolution convolution) {
      return join(
          "convolution",
          convolution.precision(),
          convolution.batch(),
          convolution.inputChannels(),
          convolution.outputChannels(),
          convolution.groups(),
          convolution.positions(),
          convolution.window());
    } else if (element instanceof Attention attention) {
      return join(
          attention.causal() ? "causal attention" : "attention",
          attention.cachePrecision(),
          attention.batch(),
          attention.heads(),
          attention.keyValueHeads(),
          attention.queryLength(),
          attention.keyLength(),
          attention.headSize());
    } else if (element instanceof Streaming streaming) {
      return join("streaming", streaming.access(), streaming.values());
    } else if (element instanceof RowReduction reduction) {
      return join("rows", reduction.kind(), reduction.rows(), reduction.length());
    } else if (element instanceof Collective collective) {
      return join("collective", collective.kind(), collective.ranks(), collective.bytes());
    }
    PointToPoint transfer = (PointToPoint) element;
    return join("transfer", transfer.link(), transfer.bytes());
  }

  private static String join(String kind, Enum<?> variant, long... sizes) {
    StringBuilder name = new StringBuilder(kind).append(' ').append(variant.name());
    for (long size : sizes) {
      name.append(' ').append(size);
    }
    return name.toString();
  }
}
