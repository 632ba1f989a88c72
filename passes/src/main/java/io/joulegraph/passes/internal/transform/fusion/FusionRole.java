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

/** What can be fused into a kernel, and what it can be fused into. */
enum FusionRole {
  /** Elementwise work, which fuses into nearly any other kernel. */
  POINTWISE,
  /** A GEMM or a convolution, which takes an elementwise prologue and epilogue. */
  GEMM,
  /** A softmax, a norm or a reduction, which can work on a row as it loads and stores it. */
  REDUCTION,
  /** Attention and rotary embedding, which take any strides for all but the last axis. */
  STRIDED,
  /** A Split of the last axis, which a GEMM does by storing its columns apart. */
  SPLIT,
  /** Fuses with nothing. */
  OPAQUE;

  static FusionRole of(Step step, List<Launches> launches) {
    if (launches.size() != 1 || launches.get(0).count() != 1 || step.inputs().isEmpty()) {
      return OPAQUE;
    }
    Element element = launches.get(0).element();
    if (step.is("Split")) {
      return step.isOnLastAxis(0) ? SPLIT : OPAQUE;
    }
    if (step.outputs().size() != 1) {
      return OPAQUE;
    }
    if (step.is("RotaryEmbedding")) {
      return STRIDED;
    }
    return switch (step.kind()) {
      case ARITHMETIC, TRANSCENDENTAL, CAST, BATCH_NORMALIZE, QUANTIZE, DEQUANTIZE ->
          element instanceof Streaming && canRecompute(step) ? POINTWISE : OPAQUE;
      case TRANSPOSE, SLICE, GATHER, COPY -> isLoad(step) ? POINTWISE : OPAQUE;
      case MATRIX_PRODUCT, GEMM, EINSUM, CONVOLUTION ->
          element instanceof MatrixProduct || element instanceof Convolution ? GEMM : OPAQUE;
      case SOFTMAX, NORMALIZE, REDUCE ->
          element instanceof RowReduction row
                  && row.bytesRead() == Tensors.bytes(step.operation().inputs())
              ? REDUCTION
              : OPAQUE;
      case ATTENTION -> STRIDED;
      default -> OPAQUE;
    };
  }

  /** Whether the step only re-indexes its first input. */
  static boolean isLoad(Step step) {
    return step.isAny("Transpose", "Slice", "Gather", "Expand");
  }

  /** Random numbers would differ if drawn twice. */
  private static boolean canRecompute(Step step) {
    long values = Tensors.count(step.output());
    return !step.operator().startsWith("Random")
        && !step.isAny("Bernoulli", "AffineGrid")
        && step.inputs().stream().allMatch(input -> Tensors.count(input) <= values);
  }
}
