package io.joulegraph.passes.internal.transform.fusion;

import io.joulegraph.cost.element.Convolution;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.MatrixProduct;
import io.joulegraph.cost.element.RowReduction;
import io.joulegraph.cost.element.Streaming;
import io.joulegraph.cost.element.Workload.Launches;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import java.util.List;

/** What a kernel can take in. */
enum FusionRole {
  /** Each value from the values at one place: it can run inside nearly any other kernel. */
  POINTWISE,
  /** A matrix product or a convolution, which can work on each result before storing it. */
  PRODUCT,
  /** A softmax, a norm or a reduction, which can work on a row as it loads and stores it. */
  ROW,
  /** Attention and rotary embedding, which take any strides for all but the last axis. */
  STRIDED,
  /** A Split of the last axis, which a product does by storing its columns apart. */
  SPLIT,
  /** Takes in nothing. */
  CLOSED;

  static FusionRole of(Step step, List<Launches> launches) {
    if (launches.size() != 1
        || launches.get(0).count() != 1
        || Tensors.present(step.operation().inputs()).isEmpty()) {
      return CLOSED;
    }
    Element element = launches.get(0).element();
    String operator = step.operation().operator();
    if (step.is("Split")) {
      int rank = Tensors.shape(step.input(0)).rank();
      return Math.floorMod(step.operation().attributes().integer("axis", 0), rank) == rank - 1
          ? SPLIT
          : CLOSED;
    }
    if (Tensors.present(step.operation().outputs()).size() != 1) {
      return CLOSED;
    }
    if (operator.equals("RotaryEmbedding")) {
      return STRIDED;
    }
    return switch (step.operation().kind()) {
      case ARITHMETIC, TRANSCENDENTAL, CAST, BATCH_NORMALIZE, QUANTIZE, DEQUANTIZE ->
          element instanceof Streaming && isLocal(step) ? POINTWISE : CLOSED;
      case TRANSPOSE, SLICE, GATHER, COPY -> isLoad(step) ? POINTWISE : CLOSED;
      case MATRIX_PRODUCT, GEMM, EINSUM, CONVOLUTION ->
          element instanceof MatrixProduct || element instanceof Convolution ? PRODUCT : CLOSED;
      case SOFTMAX, NORMALIZE, REDUCE ->
          element instanceof RowReduction row
                  && row.bytesRead() == Tensors.bytes(step.operation().inputs())
              ? ROW
              : CLOSED;
      case ATTENTION -> STRIDED;
      default -> CLOSED;
    };
  }

  /** Whether the step only says where in its first input to read. */
  static boolean isLoad(Step step) {
    return step.is("Transpose") || step.is("Slice") || step.is("Gather") || step.is("Expand");
  }

  /** Random numbers would differ if drawn twice. */
  private static boolean isLocal(Step step) {
    String operator = step.operation().operator();
    long values = Tensors.count(step.output());
    return !operator.startsWith("Random")
        && !operator.equals("Bernoulli")
        && !operator.equals("AffineGrid")
        && Tensors.present(step.operation().inputs()).stream()
            .allMatch(input -> Tensors.count(input) <= values);
  }
}
