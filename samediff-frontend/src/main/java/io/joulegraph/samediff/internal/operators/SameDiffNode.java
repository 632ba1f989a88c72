package io.joulegraph.samediff.internal.operators;

import io.joulegraph.graph.internal.DataType;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One node of a SameDiff graph.
 *
 * @param operator the library's {@code opName}
 * @param integers its {@code iArgs}
 * @param reals its {@code tArgs}, or the extra arguments of a built-in operator
 * @param flags its {@code bArgs}
 * @param axes what a built-in reduction runs over, or the shape that a random operator fills
 * @param keepsAxes whether a built-in reduction leaves its axes in place, with size 1
 * @param scalar the second operand of an operator such as {@code mul_scalar}
 */
public record SameDiffNode(
    String name,
    String operator,
    List<String> inputs,
    List<String> outputs,
    List<DataType> outputTypes,
    List<Long> integers,
    List<Double> reals,
    List<Boolean> flags,
    List<Long> axes,
    boolean keepsAxes,
    @Nullable Double scalar) {

  /** Whether it belongs to the backward half of a gradient graph. */
  public boolean isGradient() {

    return operator.endsWith("_bp") || operator.endsWith("_grad");
  }
}
