package io.joulegraph.passes.internal.lower;

import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.RowReduction;
import io.joulegraph.cost.element.Streaming;
import io.joulegraph.cost.element.Streaming.Access;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.lower.Lowering.Kernels;

/** Mixture-of-experts operators, which route each token to a few of many weight matrices. */
final class ExpertRules {
  private static final String EVEN_ROUTING = "tokens are taken to spread evenly over the experts";

  private ExpertRules() {}

  static Lowering lower(Operands operands) {
    long hidden = operands.shape(0).size(-1);
    if (operands.operator().equals("GroupedMatMul")) {
      return groupedGemm(
              operands, 1, operands.shape(2).count(), operands.outputShape().size(-1), hidden)
          .assuming(EVEN_ROUTING);
    }
    boolean quantised = operands.operator().equals("QMoE");
    int down = quantised ? 5 : 4;
    int gate = quantised ? 8 : 6;
    long experts = operands.shape(2).size(0);
    long tokens = operands.shape(0).count() / hidden;
    long rows = Math.multiplyExact(tokens, operands.integerAttribute("k", 1));
    long packing = quantised ? 8 / operands.integerAttribute("expert_weight_bits", 4) : 1;
    long wide = Math.multiplyExact(operands.shape(2).count() / experts, packing) / hidden;
    long narrow = Math.multiplyExact(operands.shape(down).count() / experts, packing) / hidden;
    long narrowed = Math.multiplyExact(rows, narrow);
    DataType type = operands.input(0).type();
    long routedBytes = Tensors.bytes(type, Math.multiplyExact(rows, hidden));
    Kernels kernels =
        Kernels.of(
                new RowReduction(
                    RowReduction.Kind.SORT,
                    tokens,
                    experts,
                    operands.inputBytes(1),
                    Math.multiplyExact(rows, 8)),
                new Streaming(
                    rows * hidden, operands.inputBytes(0), routedBytes, 0, Access.INDEXED))
            .then(groupedGemm(operands, 2, rows, wide, hidden));
    long activated = Tensors.bytes(type, Math.multiplyExact(rows, wide));
    if (operands.hasInput(gate)) {
      kernels = kernels.then(groupedGemm(operands, gate, rows, wide, hidden));
      activated = Math.multiplyExact(activated, 2);
    }
    return kernels
        .then(
            new Streaming(narrowed, activated, Tensors.bytes(type, narrowed), 8, Access.CONTIGUOUS))
        .then(groupedGemm(operands, down, rows, hidden, narrow))
        .then(
            new Streaming(tokens * hidden, routedBytes, operands.bytesWritten(), 2, Access.INDEXED))
        .assuming(EVEN_ROUTING);
  }

  /**
   * GEMMs of {@code rows} rows in all. Where they do not divide evenly, some experts take one more.
   */
  private static Kernels groupedGemm(Operands operands, int weight, long rows, long n, long k) {
    long experts = operands.shape(weight).size(0);
    DataType type = operands.input(0).type();
    Kernels kernels = Kernels.of();
    for (int extra = 0; extra <= 1; extra++) {
      long batch = extra == 1 ? rows % experts : experts - rows % experts;
      long m = rows / experts + extra;
      if (batch > 0 && m > 0) {
        kernels =
            kernels.then(
                new MatrixProduct(
                    batch,
                    m,
                    n,
                    k,
                    operands.precision(),
                    Tensors.bytes(type, Math.multiplyExact(batch * m, k)),
                    operands.inputBytes(weight) / experts * batch,
                    Tensors.bytes(type, Math.multiplyExact(batch * m, n))));
      }
    }
    return kernels;
  }
}
