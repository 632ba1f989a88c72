package io.joulegraph.cost.library.internal.pricing;

import io.joulegraph.cost.element.Attention;
import io.joulegraph.cost.element.Convolution;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.internal.ElementKinds;
import java.util.List;

/**
 * An element's shape as coordinates, for finding measurements of similar kernels.
 *
 * @param family only elements of one family run the same kernels, so only they are neighbours
 * @param position sizes as binary logarithms, so that a distance of 1 is one doubling
 */
record ShapeKey(String family, List<Double> position) {
  private static final double LOG_TWO = StrictMath.log(2);

  /** Bytes mostly follow from the sizes, which already count. */
  private static final double BYTES_WEIGHT = 0.25;

  static ShapeKey of(Element element) {
    return ElementKinds.match(
        element,
        ShapeKey::product,
        ShapeKey::convolution,
        ShapeKey::attention,
        e ->
            at(
                "streaming " + e.access(),
                log(e.values()) / 2,
                log(e.bytesRead()) / 2,
                log(e.bytesWritten()) / 2,
                log(1.0 + e.operationsPerValue()) / 2),
        e ->
            at(
                "reduction " + e.kind(),
                log(e.rows()),
                log(e.length()),
                BYTES_WEIGHT * log(e.bytesRead()),
                BYTES_WEIGHT * log(e.bytesWritten())),
        e -> at("collective " + e.kind() + e.link(), log(e.bytes()), 2 * log(e.ranks())),
        e -> at("send " + e.link(), log(e.bytes())));
  }

  private static ShapeKey product(MatrixProduct e) {
    // Rows that are not a multiple of 8 values get other, slower kernels.
    boolean aligned = e.n() % 8 == 0 && e.k() % 8 == 0;
    String family = "product " + e.precision() + aligned + (e.batch() > 1);
    double activations = BYTES_WEIGHT * log((double) e.leftBytes() + e.outputBytes());
    double weights = BYTES_WEIGHT * log(e.rightBytes());
    return at(family, log(e.batch()), log(e.m()), log(e.n()), log(e.k()), activations, weights);
  }

  private static ShapeKey convolution(Convolution e) {
    return at(
        "convolution " + e.precision() + (e.groups() > 1),
        log(e.batch()),
        log(e.inputChannels()),
        log(e.outputChannels()),
        log(e.groups()),
        log(e.positions()),
        log(e.window()),
        BYTES_WEIGHT * log(e.inputBytes()));
  }

  private static ShapeKey attention(Attention e) {
    boolean decodes = e.queryLength() == 1;
    return at(
        "attention " + e.precision() + e.cachePrecision() + decodes + (e.causal() && !decodes),
        log(e.batch()),
        log(e.heads()),
        log(e.keyValueHeads()),
        log(e.queryLength()),
        log(e.keyLength()),
        2 * log(e.headSize()),
        2 * log(e.valueHeadSize()));
  }

  private static ShapeKey at(String family, Double... position) {
    return new ShapeKey(family, List.of(position));
  }

  /** The distance to an element of the same family, in doublings. */
  double distance(ShapeKey other) {
    double squares = 0;
    for (int i = 0; i < position.size(); i++) {
      double step = position.get(i) - other.position.get(i);
      squares += step * step;
    }
    return Math.sqrt(squares);
  }

  private static double log(double size) {
    return StrictMath.log(Math.max(1, size)) / LOG_TWO;
  }
}
