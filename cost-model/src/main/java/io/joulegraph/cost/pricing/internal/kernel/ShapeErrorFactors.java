package io.joulegraph.cost.pricing.internal.kernel;

import io.joulegraph.cost.calculus.Sensitivity;
import io.joulegraph.cost.element.Attention;
import io.joulegraph.cost.element.Convolution;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.internal.ElementKinds;
import java.util.List;

/**
 * The model-error factors of one shape. Most of its error is shared with the same kernel at a
 * nearby size, so that the errors at batch 64 and 68 are correlated; the rest is its own. Byte
 * counts are left out, so that a kernel also shares its error with its fused form.
 *
 * @param kernel the shape without its batch-like size
 * @param ownShare of the variance
 */
record ShapeErrorFactors(String kernel, double size, double ownShare) {
  // Libraries pick a kernel by shape, so a small change of size can change its speed.
  private static final double OWN_IN_LIBRARIES = 0.5;
  private static final double OWN_IN_BATCHES = 0.2;
  private static final double OWN_IF_MEMORY_BOUND = 0.02;
  private static final double DOUBLINGS_BETWEEN_FACTORS = 2;

  static ShapeErrorFactors of(Element element) {
    return ElementKinds.match(
        element,
        ShapeErrorFactors::product,
        ShapeErrorFactors::convolution,
        ShapeErrorFactors::attention,
        e -> at(e.values(), OWN_IF_MEMORY_BOUND, "streaming", e.access()),
        e -> at(e.rows(), OWN_IF_MEMORY_BOUND, "rows", e.kind(), e.length()),
        e -> at(e.bytes(), OWN_IN_LIBRARIES, "collective", e.kind(), e.ranks()),
        e -> at(e.bytes(), OWN_IF_MEMORY_BOUND, "transfer", e.link()));
  }

  private static ShapeErrorFactors product(MatrixProduct e) {
    return e.batch() > 1
        ? at(e.batch(), OWN_IN_BATCHES, "products", e.precision(), e.m(), e.n(), e.k())
        : at(e.m(), OWN_IN_LIBRARIES, "product", e.precision(), e.n(), e.k());
  }

  private static ShapeErrorFactors convolution(Convolution e) {
    long[] shape = {e.inputChannels(), e.outputChannels(), e.groups(), e.window()};
    return at(
        (double) e.batch() * e.positions(), OWN_IN_BATCHES, "convolution", e.precision(), shape);
  }

  private static ShapeErrorFactors attention(Attention e) {
    double scores = (double) e.batch() * e.queryLength() * e.keyLength();
    String kind = e.causal() ? "causal attention" : "attention";
    long[] shape = {e.heads(), e.keyValueHeads(), e.headSize()};
    return at(scores, OWN_IN_LIBRARIES, kind, e.cachePrecision(), shape);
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

  private static ShapeErrorFactors at(
      double size, double ownShare, String kind, Enum<?> variant, long... shape) {
    StringBuilder name = new StringBuilder(kind).append(' ').append(variant.name());
    for (long extent : shape) {
      name.append(' ').append(extent);
    }
    return new ShapeErrorFactors(name.toString(), size, ownShare);
  }
}
