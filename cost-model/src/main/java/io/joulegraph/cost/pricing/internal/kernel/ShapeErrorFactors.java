package io.joulegraph.cost.pricing.internal.kernel;

import io.joulegraph.cost.calculus.Sensitivity;
import io.joulegraph.cost.element.Element;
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
        e ->
            e.batch() > 1
                ? new ShapeErrorFactors(
                    name("products", e.precision(), e.m(), e.n(), e.k()), e.batch(), OWN_IN_BATCHES)
                : new ShapeErrorFactors(
                    name("product", e.precision(), e.n(), e.k()), e.m(), OWN_IN_LIBRARIES),
        e ->
            new ShapeErrorFactors(
                name(
                    "convolution",
                    e.precision(),
                    e.inputChannels(),
                    e.outputChannels(),
                    e.groups(),
                    e.window()),
                (double) e.batch() * e.positions(),
                OWN_IN_BATCHES),
        e ->
            new ShapeErrorFactors(
                name(
                    e.causal() ? "causal attention" : "attention",
                    e.cachePrecision(),
                    e.heads(),
                    e.keyValueHeads(),
                    e.headSize()),
                (double) e.batch() * e.queryLength() * e.keyLength(),
                OWN_IN_LIBRARIES),
        e -> new ShapeErrorFactors(name("streaming", e.access()), e.values(), OWN_IF_MEMORY_BOUND),
        e ->
            new ShapeErrorFactors(
                name("rows", e.kind(), e.length()), e.rows(), OWN_IF_MEMORY_BOUND),
        e ->
            new ShapeErrorFactors(
                name("collective", e.kind(), e.ranks()), e.bytes(), OWN_IN_LIBRARIES),
        e -> new ShapeErrorFactors(name("transfer", e.link()), e.bytes(), OWN_IF_MEMORY_BOUND));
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
