package io.joulegraph.cost.internal.library.pricing;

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
 * Where an element lies among its kind, for finding its neighbours.
 *
 * @param family only elements of one family run the same kernels, so only they are neighbours
 * @param position sizes as binary logarithms, so that a distance of 1 is one doubling
 */
record Likeness(String family, List<Double> position) {
  private static final double LOG_TWO = StrictMath.log(2);

  /** Bytes mostly follow from the sizes, which already count. */
  private static final double BYTES_WEIGHT = 0.25;

  static Likeness of(Element element) {
    if (element instanceof MatrixProduct e) {
      // Rows that are not a multiple of 8 values get other, slower kernels.
      boolean aligned = e.n() % 8 == 0 && e.k() % 8 == 0;
      return new Likeness(
          "product " + e.precision() + aligned + (e.batch() > 1),
          List.of(
              log(e.batch()),
              log(e.m()),
              log(e.n()),
              log(e.k()),
              BYTES_WEIGHT * log((double) e.leftBytes() + e.outputBytes()),
              BYTES_WEIGHT * log(e.rightBytes())));
    }
    if (element instanceof Convolution e) {
      return new Likeness(
          "convolution " + e.precision() + (e.groups() > 1),
          List.of(
              log(e.batch()),
              log(e.inputChannels()),
              log(e.outputChannels()),
              log(e.groups()),
              log(e.positions()),
              log(e.window()),
              BYTES_WEIGHT * log(e.inputBytes())));
    }
    if (element instanceof Attention e) {
      boolean decodes = e.queryLength() == 1;
      return new Likeness(
          "attention " + e.precision() + e.cachePrecision() + decodes + (e.causal() && !decodes),
          List.of(
              log(e.batch()),
              log(e.heads()),
              log(e.keyValueHeads()),
              log(e.queryLength()),
              log(e.keyLength()),
              2 * log(e.headSize()),
              2 * log(e.valueHeadSize())));
    }
    if (element instanceof Streaming e) {
      return new Likeness(
          "streaming " + e.access(),
          List.of(
              log(e.values()) / 2,
              log(e.bytesRead()) / 2,
              log(e.bytesWritten()) / 2,
              log(1.0 + e.operationsPerValue()) / 2));
    }
    if (element instanceof RowReduction e) {
      return new Likeness(
          "reduction " + e.kind(),
          List.of(
              log(e.rows()),
              log(e.length()),
              BYTES_WEIGHT * log(e.bytesRead()),
              BYTES_WEIGHT * log(e.bytesWritten())));
    }
    if (element instanceof Collective e) {
      return new Likeness(
          "collective " + e.kind() + e.link(), List.of(log(e.bytes()), 2 * log(e.ranks())));
    }
    PointToPoint e = (PointToPoint) element;
    return new Likeness("send " + e.link(), List.of(log(e.bytes())));
  }

  /** The distance to an element of the same family, in doublings. */
  double distance(Likeness other) {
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
