package io.joulegraph.passes.internal.lower;

import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.lower.Lowering.Free;
import io.joulegraph.passes.internal.lower.Lowering.Unknown;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The table of lowering rules, one for each kind of operators.
 *
 * @param tf32Products whether fp32 GEMMs may use TF32
 */
public record LoweringRules(boolean tf32Products, CustomOperators custom) {
  static final Free VIEW = new Free("a view of the same bytes");
  private static final Free FIXED = new Free("computed from constants and shapes alone");
  private static final Free EMPTY = new Free("its result is empty");

  public Lowering lower(Step step) {
    Operation operation = step.operation();
    if (step.absorbedBecause() != null) {
      return new Free(step.absorbedBecause());
    }
    // These two cost nothing whatever their shapes are.
    if (operation.kind() == OpKind.VIEW) {
      return VIEW;
    }
    if (operation.kind() == OpKind.METADATA) {
      return FIXED;
    }
    if (operation.unknownBecause() != null) {
      return new Unknown(operation.unknownBecause());
    }
    if (step.isConstant()) {
      return FIXED;
    }
    if (lacksSize(operation.inputs()) || lacksSize(operation.outputs())) {
      return new Unknown("it works on strings or on a type of unknown size");
    }
    Operands operands = new Operands(step, tf32Products);
    try {
      if (operands.bytesWritten() == 0) {
        return EMPTY;
      }
      // With nothing to combine, a GEMM or a reduction only fills its result.
      boolean fills =
          operands.hasInput(0)
              && operands.shape(0).count() == 0
              && operation.kind() != OpKind.CUSTOM;
      return fills ? StreamingRules.copy(operands) : rule(operation.kind(), operands);
    } catch (ArithmeticException e) {
      throw new GraphException(
          "node '%s' (%s) has sizes that cannot be counted (%s). Check its dimensions."
              .formatted(operation.name(), operation.operator(), e.getMessage()),
          e);
    }
  }

  private Lowering rule(OpKind kind, Operands operands) {
    return switch (kind) {
      case VIEW -> VIEW;
      case METADATA -> FIXED;
      case ARITHMETIC, TRANSCENDENTAL -> ElementwiseRules.formula(operands);
      case CAST -> ElementwiseRules.cast(operands);
      case DROPOUT -> ElementwiseRules.dropout(operands);
      case QUANTIZE, DEQUANTIZE -> ElementwiseRules.quantize(operands);
      case TRANSPOSE -> StreamingRules.transpose(operands);
      case COPY -> StreamingRules.copy(operands);
      case SLICE -> StreamingRules.slice(operands);
      case GATHER -> StreamingRules.gather(operands);
      case SCATTER -> StreamingRules.scatter(operands);
      case RESAMPLE -> StreamingRules.resample(operands);
      case POOL -> StreamingRules.pool(operands);
      case FOURIER -> StreamingRules.fourier(operands);
      case FACTORIZE -> StreamingRules.factorize(operands);
      case REDUCE -> ReductionRules.reduce(operands);
      case SOFTMAX -> ReductionRules.softmax(operands);
      case NORMALIZE -> ReductionRules.normalize(operands);
      case BATCH_NORMALIZE -> ReductionRules.batchNormalize(operands);
      case PREFIX_SUM -> ReductionRules.prefixSum(operands);
      case SORT -> ReductionRules.sort(operands);
      case MATRIX_PRODUCT -> GemmRules.matMul(operands);
      case GEMM -> GemmRules.gemm(operands);
      case CONVOLUTION -> GemmRules.convolution(operands);
      case RECURRENT -> GemmRules.recurrent(operands);
      case EINSUM -> EinsumRule.lower(operands);
      case ATTENTION -> AttentionRules.lower(operands);
      case LINEAR_ATTENTION -> AttentionRules.linear(operands);
      case MIXTURE_OF_EXPERTS -> ExpertRules.lower(operands);
      case CUSTOM -> custom.lower(operands);
      case HOST -> new Unknown("it runs on the CPU");
      case UNKNOWN -> new Unknown("the operator is not known");
    };
  }

  private static boolean lacksSize(List<@Nullable Tensor> tensors) {
    for (Tensor tensor : tensors) {
      if (tensor != null && tensor.type().bits() == 0 && Tensors.count(tensor) > 0) {
        return true;
      }
    }
    return false;
  }
}
