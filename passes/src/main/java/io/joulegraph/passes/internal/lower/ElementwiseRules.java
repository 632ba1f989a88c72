package io.joulegraph.passes.internal.lower;

import io.joulegraph.cost.element.RowReduction;
import io.joulegraph.cost.element.Streaming;
import io.joulegraph.cost.element.Streaming.Access;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.lower.Lowering.Free;
import io.joulegraph.passes.internal.lower.Lowering.Kernels;

/** Elementwise operators. */
final class ElementwiseRules {
  /** One special function, such as exp, in additions. */
  private static final long SPECIAL_FUNCTION = 8;

  private ElementwiseRules() {}

  static Lowering formula(Operands operands) {
    return elementwise(operands, operations(operands));
  }

  static Lowering cast(Operands operands) {
    if (operands.input(0).type() == operands.output().type()) {
      return new Free("a cast to the same type");
    }
    // CastLike's second input gives a type, not data.
    return Kernels.of(
        new Streaming(
            operands.outputShape().count(),
            operands.inputBytes(0),
            operands.bytesWritten(),
            1,
            Access.CONTIGUOUS));
  }

  static Lowering dropout(Operands operands) {
    boolean training =
        operands.hasInput(2)
            && operands.scalar(2).orElse(1) != 0
            && operands.scalar(1).orElse(0.5) != 0;
    if (!training && operands.operator().equals("Dropout")) {
      return new Free("dropout does nothing in inference");
    }
    return elementwise(operands, SPECIAL_FUNCTION);
  }

  static Lowering quantize(Operands operands) {
    Kernels scaling = elementwise(operands, 3);
    if (!operands.operator().startsWith("Dynamic")) {
      return scaling;
    }
    return Kernels.of(rangeOf(operands.input(0))).then(scaling);
  }

  /** The search for the least and greatest value that precedes dynamic quantisation. */
  static RowReduction rangeOf(Tensor tensor) {
    return new RowReduction(
        RowReduction.Kind.REDUCE, 1, Tensors.count(tensor), Tensors.bytes(tensor), 8);
  }

  static Kernels elementwise(Operands operands, long operations) {
    long values = operands.outputShape().count();
    Access access = Access.CONTIGUOUS;
    long read = operands.bytesRead();
    for (Tensor input : operands.step().inputs()) {
      if (Tensors.count(input) > 1 && Tensors.count(input) != values) {
        access = Access.INDEXED;
      }
    }
    if (operands.operator().endsWith("RotaryEmbedding")) {
      // Only the rows of the sine and cosine tables at the given positions are read.
      read = Math.min(read, Math.multiplyExact(2, operands.inputBytes(0)));
    } else if (operands.operator().startsWith("Random")) {
      read = 0;
    }
    return Kernels.of(new Streaming(values, read, operands.bytesWritten(), operations, access));
  }

  private static long operations(Operands operands) {
    if (operands.step().kind() == OpKind.ARITHMETIC) {
      // Before opset 11, the two bounds of a Clip are attributes.
      return operands.step().isAny("Clip") ? 2 : Math.max(1, operands.step().inputCount() - 1);
    }
    String operator = operands.operator();
    if (operator.equals("Pow")) {
      double exponent = operands.scalar(1).orElse(Double.NaN);
      // Kernels multiply out squares and cubes.
      return exponent == 2 || exponent == 3 ? (long) exponent - 1 : 2 * SPECIAL_FUNCTION;
    }
    return operator.contains("Gelu") || operator.equals("GeGLU") || operator.equals("Mish")
        ? 2 * SPECIAL_FUNCTION
        : SPECIAL_FUNCTION;
  }
}
