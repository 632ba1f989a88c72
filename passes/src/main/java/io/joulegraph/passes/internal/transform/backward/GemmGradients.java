package io.joulegraph.passes.internal.transform.backward;

import io.joulegraph.cost.element.Attention;
import io.joulegraph.cost.element.Convolution;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.Workload.Launches;
import java.math.BigInteger;
import java.util.List;

/** The gradient of a GEMM with respect to either operand is a GEMM with as many MACs. */
final class GemmGradients {
  private GemmGradients() {}

  static Element left(Element forward) {
    if (forward instanceof MatrixProduct p) {
      return product(p, p.m(), p.k(), p.n(), p.outputBytes(), p.rightBytes(), p.leftBytes());
    }
    if (forward instanceof Convolution c) {
      return new Convolution(
          c.batch(),
          c.outputChannels(),
          c.inputChannels(),
          c.groups(),
          c.positions(),
          c.window(),
          c.precision(),
          c.outputBytes(),
          c.weightBytes(),
          c.inputBytes());
    }
    throw new IllegalArgumentException(forward + " is neither a matrix product nor a convolution.");
  }

  /** A convolution's weight gradient has the forward tensors and MACs, so it is priced alike. */
  static Element right(Element forward) {
    return forward instanceof MatrixProduct p
        ? product(p, p.k(), p.n(), p.m(), p.leftBytes(), p.outputBytes(), p.rightBytes())
        : forward;
  }

  private static Element product(
      MatrixProduct forward, long m, long n, long k, long left, long right, long output) {
    return new MatrixProduct(forward.batch(), m, n, k, forward.precision(), left, right, output);
  }

  /** Four GEMMs for the two forward ones, and a fifth that recomputes the scores. */
  static List<Launches> of(Attention a, long count) {
    long heads = (a.heads() + 1) / 2;
    long keyHeads =
        BigInteger.valueOf(heads).gcd(BigInteger.valueOf(a.keyValueHeads())).longValue();
    Attention scores =
        new Attention(
            a.batch(),
            heads,
            keyHeads,
            a.queryLength(),
            a.keyLength(),
            a.headSize(),
            a.valueHeadSize(),
            a.causal(),
            a.precision(),
            a.cachePrecision());
    return List.of(new Launches(scores, count), new Launches(a, Math.multiplyExact(2, count)));
  }
}
