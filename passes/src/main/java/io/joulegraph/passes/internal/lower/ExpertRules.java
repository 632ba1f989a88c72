package io.joulegraph.passes.internal.lower;

import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.Precision;
import io.joulegraph.cost.element.RowReduction;
import io.joulegraph.cost.element.Streaming;
import io.joulegraph.cost.element.Streaming.Access;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.lower.Lowering.Kernels;
import org.jspecify.annotations.Nullable;

/** Mixture-of-experts operators, which route each token to a few of many weight matrices. */
final class ExpertRules {
  private static final String EVEN_ROUTING = "tokens are taken to spread evenly over the experts";

  private ExpertRules() {}

  /**
   * One matrix of every expert.
   *
   * @param values of one expert's matrix, unpacked
   * @param bytes of all experts, with their scales, zero points and biases
   */
  private record Weights(long experts, long values, long bytes) {
    /** The slots are those of the matrices and then of what goes with them. */
    static Weights of(Operands operands, String layer, int... slots) {
      long experts = operands.shape(slots[0]).size(0);
      long values = operands.shape(slots[0]).count() / experts;
      DataType type = operands.input(slots[0]).type();
      if (operands.operator().equals("QMoE") && type.bits() == Byte.SIZE) {
        String format = operands.textAttribute("quant_type", "int");
        long bits =
            format.contains("fp4")
                ? 4
                : format.equals("fp8") || type.isFloating()
                    ? Byte.SIZE
                    : operands.integerAttribute(
                        layer + "_expert_weight_bits",
                        operands.integerAttribute("expert_weight_bits", 4));
        values = Math.multiplyExact(values, Byte.SIZE) / bits;
      }
      return new Weights(experts, values, operands.bytesOf(slots));
    }
  }

  static Lowering lower(Operands operands) {
    Kernels kernels =
        switch (operands.operator()) {
          case "GroupedMatMul" ->
              cast(operands, operands.shape(0).count())
                  .then(
                      groupedGemm(
                          operands,
                          Weights.of(operands, "", 1, 3),
                          operands.shape(2).count(),
                          operands.outputShape().size(-1),
                          operands.shape(0).size(-1)));
          case "QMoE" ->
              block(
                  operands,
                  Weights.of(operands, "fc1", 2, 3, 4, 11, 15, 17),
                  Weights.of(operands, "fc2", 5, 6, 7, 12, 16, 18),
                  operands.hasInput(8) ? Weights.of(operands, "fc3", 8, 9, 10, 13) : null);
          default ->
              block(
                  operands,
                  Weights.of(operands, "fc1", 2, 3),
                  Weights.of(operands, "fc2", 4, 5),
                  operands.hasInput(6) ? Weights.of(operands, "fc3", 6, 7) : null);
        };
    return kernels.assuming(EVEN_ROUTING);
  }

  /** Routes the tokens, runs each expert's MLP, and mixes the results. */
  private static Kernels block(
      Operands operands, Weights up, Weights down, @Nullable Weights gate) {
    long hidden = operands.shape(0).size(-1);
    long tokens = operands.shape(0).count() / hidden;
    long rows = Math.multiplyExact(tokens, operands.integerAttribute("k", 1));
    long wide = up.values / hidden;
    long narrow = down.values / hidden;
    long narrowed = Math.multiplyExact(rows, narrow);
    DataType type = operands.input(0).type();
    long routedBytes = Tensors.bytes(type, Math.multiplyExact(rows, hidden));
    Kernels kernels =
        Kernels.of(
                new RowReduction(
                    RowReduction.Kind.SORT,
                    tokens,
                    up.experts,
                    operands.bytesOf(1, 14),
                    Math.multiplyExact(rows, 8)),
                new Streaming(
                    rows * hidden, operands.inputBytes(0), routedBytes, 0, Access.INDEXED))
            .then(cast(operands, rows * hidden))
            .then(groupedGemm(operands, up, rows, wide, hidden));
    long activated = Tensors.bytes(type, Math.multiplyExact(rows, wide));
    if (gate != null) {
      kernels = kernels.then(groupedGemm(operands, gate, rows, gate.values / hidden, hidden));
      activated = Math.multiplyExact(activated, 2);
    }
    return kernels
        .then(
            new Streaming(narrowed, activated, Tensors.bytes(type, narrowed), 8, Access.CONTIGUOUS))
        .then(cast(operands, narrowed))
        .then(groupedGemm(operands, down, rows, hidden, narrow))
        .then(
            new Streaming(
                tokens * hidden, routedBytes, operands.bytesWritten(), 2, Access.INDEXED));
  }

  private static boolean multipliesInFp8(Operands operands) {
    return operands.castsInputToFp8()
        || operands.textAttribute("quant_type", "").equals("wfp4afp8");
  }

  /** What precedes GEMMs that read that many values of activations. */
  private static Kernels cast(Operands operands, long values) {
    return multipliesInFp8(operands)
        ? Kernels.of(GemmRules.castToFp8(operands.input(0).type(), values))
        : Kernels.of();
  }

  /**
   * GEMMs of {@code rows} rows in all. Where they do not divide evenly, some experts take one more.
   */
  private static Kernels groupedGemm(
      Operands operands, Weights weights, long rows, long n, long k) {
    long experts = weights.experts;
    DataType type = operands.input(0).type();
    boolean fp8 = multipliesInFp8(operands);
    Kernels kernels = Kernels.of();
    for (int extra = 0; extra <= 1; extra++) {
      long batch = extra == 1 ? rows % experts : experts - rows % experts;
      long m = rows / experts + extra;
      if (batch > 0 && m > 0) {
        long read = Math.multiplyExact(batch * m, k);
        kernels =
            kernels.then(
                new MatrixProduct(
                    batch,
                    m,
                    n,
                    k,
                    fp8 ? Precision.FP8 : operands.precision(),
                    fp8 ? read : Tensors.bytes(type, read),
                    weights.bytes / experts * batch,
                    Tensors.bytes(type, Math.multiplyExact(batch * m, n))));
      }
    }
    return kernels;
  }
}
