package io.joulegraph.passes.internal.step;

import io.joulegraph.graph.internal.Attributes;
import io.joulegraph.graph.internal.Values;
import io.joulegraph.graph.internal.program.Family;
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
public record Step(Operation node, Operation runs, @Nullable String absorbedBecause) {
  public static Step of(Operation node) {
    return new Step(node, node, null);
  }

  public boolean isAbsorbed() {
    return absorbedBecause != null;
  }

  public Step absorbed(String because) {
    return new Step(node, runs, because);
  }

  /** The same operator on other tensors. */
  public Step on(List<@Nullable Tensor> inputs, List<@Nullable Tensor> outputs) {
    return running(runs.operator(), runs.family(), runs.attributes(), inputs, outputs);
  }

  /** Another operator altogether. */
  public Step running(
      String operator,
      Family family,
      Attributes attributes,
      List<@Nullable Tensor> inputs,
      List<@Nullable Tensor> outputs) {
    return new Step(
        node,
        new Operation(
            runs.name(),
            runs.origin(),
            runs.scope(),
            runs.domain(),
            operator,
            runs.opset(),
            family,
            inputs,
            outputs,
            attributes,
            runs.executions(),
            runs.unknownBecause()),
        absorbedBecause);
  }

  /** Whether every tensor has a shape, so that rules may look at the step. */
  public boolean isKnown() {
    return runs.unknownBecause() == null;
  }

  public boolean is(String operator) {
    return isKnown() && runs.operator().equals(operator);
  }

  public boolean is(Family family) {
    return isKnown() && runs.family() == family;
  }

  /** Whether the step is a matrix product, a convolution or attention. */
  public boolean multiplies() {
    return switch (runs.family()) {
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
  public boolean isFixed() {
    for (Tensor output : runs.outputs()) {
      if (output != null && !output.fixed()) {
        return false;
      }
    }
    return true;
  }

  public Tensor input(int index) {
    return Tensors.required(runs, runs.inputs(), index, "input");
  }

  /** An attribute that later opsets made an input; empty where it is absent or unknown. */
  public List<Long> integers(String attribute, int input) {
    Tensor tensor = input < runs.inputs().size() ? runs.inputs().get(input) : null;
    Values values = tensor == null ? null : tensor.values();
    return values == null
        ? runs.attributes().integers(attribute)
        : Arrays.stream(values.integers()).boxed().toList();
  }

  /** The first output that is not left out. */
  public Tensor output() {
    for (Tensor output : runs.outputs()) {
      if (output != null) {
        return output;
      }
    }
    return Tensors.required(runs, runs.outputs(), 0, "output");
  }
}
