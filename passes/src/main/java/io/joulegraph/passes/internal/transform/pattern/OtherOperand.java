package io.joulegraph.passes.internal.transform.pattern;

import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import java.util.List;
import java.util.OptionalDouble;
import org.jspecify.annotations.Nullable;

/**
 * The other operand of a binary step.
 *
 * @param tensor absent where the step has more inputs or fewer
 * @param isSecond whether it stands on the right, as a divisor or an exponent does
 */
public record OtherOperand(String operator, @Nullable Tensor tensor, boolean isSecond) {
  static final OtherOperand NONE = new OtherOperand("", null, false);

  public static OtherOperand of(Tensor value, Step step) {
    List<Tensor> inputs = step.inputs();
    if (inputs.size() != 2) {
      return NONE;
    }
    boolean second = inputs.get(0).name().equals(value.name());
    return new OtherOperand(step.operator(), inputs.get(second ? 1 : 0), second);
  }

  /** Empty unless it is one known number. */
  public OptionalDouble scalar() {
    return tensor == null ? OptionalDouble.empty() : Tensors.scalar(tensor);
  }

  /** What a Mul or a Div multiplies the value by. */
  public OptionalDouble factor() {
    OptionalDouble scalar = scalar();
    if (scalar.isPresent() && operator.equals("Div") && isSecond) {
      return OptionalDouble.of(1 / scalar.getAsDouble());
    }
    return operator.equals("Mul") ? scalar : OptionalDouble.empty();
  }

  public boolean is(double expected) {
    return scalar().equals(OptionalDouble.of(expected));
  }

  /** Within the rounding of the constant's type. */
  public boolean scalesBy(double expected) {
    OptionalDouble factor = factor();
    if (tensor == null || factor.isEmpty()) {
      return false;
    }
    double rounding =
        switch (tensor.type()) {
          case BFLOAT16 -> 0x1p-8;
          case FLOAT16 -> 0x1p-11;
          default -> 0x1p-22;
        };
    return Math.abs(factor.getAsDouble() / expected - 1) <= rounding;
  }
}
