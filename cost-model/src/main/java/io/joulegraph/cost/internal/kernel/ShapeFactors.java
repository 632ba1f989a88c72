package io.joulegraph.cost.internal.kernel;

import io.joulegraph.cost.calculus.Sensitivity;
import io.joulegraph.cost.element.Attention;
import io.joulegraph.cost.element.Collective;
import io.joulegraph.cost.element.Convolution;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.PointToPoint;
import io.joulegraph.cost.element.RowReduction;
import io.joulegraph.cost.element.Streaming;
import java.util.List;

/**
 * The model-error factors of one shape. Most of its error is shared with the same kernel at a
 * nearby size, so that batch 64 errs with batch 68; the rest is its own. Byte counts are left out,
 * so that a kernel also errs with its fused form.
 *
 * @param kernel the shape without its batch-like size
 * @param ownShare of the variance
 */
record ShapeFactors(String kernel, double size, double ownShare) {
  // Libraries pick a kernel by shape, so a small change of size can change its speed.
  private static final double OWN_IN_LIBRARIES = 0.5;
  private static final double OWN_IN_BATCHES = 0.2;
  private static final double OWN_IN_SWEEPS = 0.02;
  private static final double DOUBLINGS_BETWEEN_FACTORS = 2;

  static ShapeFactors of(Element element) {
    if (element instanceof MatrixProduct product) {
      return product.batch() > 1
          ? new ShapeFactors(
              name("products", product.precision(), product.m(), product.n(), product.k()),
              product.batch(),
              OWN_IN_BATCHES)
          : new ShapeFactors(
              name("product", product.precision(), product.n(), product.k()),
              product.m(),
              OWN_IN_LIBRARIES);
    } else if (element instanceof Convolution convolution) {
      String kernel =
          name(
              "convolution",
              convolution.precision(),
              convolution.inputChannels(),
              convolution.outputChannels(),
              convolution.groups(),
              convolution.window());
      return new ShapeFactors(
          kernel, (double) convolution.batch() * convolution.positions(), OWN_IN_BATCHES);
    } else if (element instanceof Attention attention) {
      String kind = attention.causal() ? "causal attention" : "attention";
      String kernel =
          name(
              kind,
              attention.cachePrecision(),
              attention.heads(),
              attention.keyValueHeads(),
              attention.headSize());
      double scores = (double) attention.batch() * attention.queryLength() * attention.keyLength();
      return new ShapeFactors(kernel, scores, OWN_IN_LIBRARIES);
    } else if (element instanceof Streaming streaming) {
      return new ShapeFactors(
          name("streaming", streaming.access()), streaming.values(), OWN_IN_SWEEPS);
    } else if (element instanceof RowReduction reduction) {
      return new ShapeFactors(
          name("rows", reduction.kind(), reduction.length()), reduction.rows(), OWN_IN_SWEEPS);
    } else if (element instanceof Collective collective) {
      return new ShapeFactors(
          name("collective", collective.kind(), collective.ranks()),
          collective.bytes(),
          OWN_IN_LIBRARIES);
    }
    PointToPoint transfer = (PointToPoint) element;
    return new ShapeFactors(name("transfer", transfer.link()), transfer.bytes(), OWN_IN_SWEEPS);
  }

  /** Adds factors whose squares sum to those of the two deviations. */
  void addTo(List<Sensitivity> factors, String prefix, double seconds, double joules) {
    double place = ShapeFeatures.log2(size) / DOUBLINGS_BETWEEN_FACTORS;
    int below = (int) place;
    double along = place - below;
    double shared = Math.sqrt((1 - ownShare) / (along * along + (1 - along) * (1 - along)));
    String name = prefix + kernel;
    add(factors, name + " at " + (long) size, Math.sqrt(ownShare), seconds, joules);
    add(factors, name + " near 4^" + below, shared * (1 - along), seconds, joules);
    add(factors, name + " near 4^" + (below + 1), shared * along, seconds, joules);
  }

  private static void add(
      List<Sensitivity> factors, String name, double weight, double seconds, double joules) {
    if (weight > 0) {
      factors.add(new Sensitivity(name, 0, weight * seconds, weight * joules));
    }
  }

  private static String name(String kind, Enum<?> variant, long... sizes) {
    StringBuilder name = new StringBuilder(kind).append(' ').append(variant.name());
    for (long size : sizes) {
      name.append(' ').append(size);
    }
    return name.toString();
  }
}
