package io.joulegraph.passes.internal.ir;

import io.joulegraph.graph.internal.Attributes;
import io.joulegraph.graph.internal.TensorData;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.graph.internal.program.Tensor;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A node of the model and what runs in its place. Passes keep one step for each node, in order, so
 * that every node is still reported under its own name and operator.
 *
 * @param absorbedBecause why nothing runs, where another step took the work over
 */
public record Step(Operation node, Operation operation, @Nullable String absorbedBecause) {
  /** The attribute that marks a GEMM which first casts its input to the fp8 of its weight. */
  public static final String CASTS_INPUT_TO_FP8 = "casts_input_to_fp8";

  public static Step of(Operation node) {
    return new Step(node, node, null);
  }

  public boolean isAbsorbed() {
    return absorbedBecause != null;
  }

  public Step absorbed(String because) {
    return new Step(node, operation, because);
  }

  /** The same operator on other tensors. */
  public Step withTensors(List<@Nullable Tensor> inputs, List<@Nullable Tensor> outputs) {
    return withOperator(
        operation.operator(), operation.kind(), operation.attributes(), inputs, outputs);
  }

  /** Another operator altogether. */
  public Step withOperator(
      String operator,
      OpKind kind,
      Attributes attributes,
      List<@Nullable Tensor> inputs,
      List<@Nullable Tensor> outputs) {
    return new Step(
        node,
        new Operation(
            operation.name(),
            operation.origin(),
            operation.scope(),
            operation.domain(),
            operator,
            operation.opset(),
            kind,
            inputs,
            outputs,
            attributes,
            operation.executions(),
            operation.unknownBecause()),
        absorbedBecause);
  }

  /** Whether every tensor has a shape, so that rules may look at the step. */
  public boolean isKnown() {
    return operation.unknownBecause() == null;
  }

  public boolean is(String operator) {
    return isKnown() && operation.operator().equals(operator);
  }

  public boolean is(OpKind kind) {
    return isKnown() && operation.kind() == kind;
  }

  /** Whether the step is a matrix product, a convolution or attention. */
  public boolean isGemmLike() {
    return switch (operation.kind()) {
      case MATRIX_PRODUCT,
          GEMM,
          EINSUM,
          CONVOLUTION,
          ATTENTION,
          LINEAR_ATTENTION,
          RECURRENT,
          MIXTURE_OF_EXPERTS ->
          true;
      default -> false;
    };
  }

  /** Whether all that it returns follows from weights, constants and shapes. */
  public boolean isConstant() {
    for (Tensor output : operation.outputs()) {
      if (output != null && !output.isConstant()) {
        return false;
      }
    }
    return true;
  }

  public Tensor input(int index) {
    return Tensors.required(operation, operation.inputs(), index, "input");
  }

  /** An attribute that later opsets made an input; empty where it is absent or unknown. */
  public List<Long> integers(String attribute, int input) {
    Tensor tensor = input < operation.inputs().size() ? operation.inputs().get(input) : null;
    TensorData values = tensor == null ? null : tensor.values();
    return values == null
        ? operation.attributes().integers(attribute)
        : Arrays.stream(values.integers()).boxed().toList();
  }

  /** The first output that is not left out. */
  public Tensor output() {
    for (Tensor output : operation.outputs()) {
      if (output != null) {
        return output;
      }
    }
    return Tensors.required(operation, operation.outputs(), 0, "output");
  }
}
