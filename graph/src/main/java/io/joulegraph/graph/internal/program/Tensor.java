package io.joulegraph.graph.internal.program;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.TensorData;
import org.jspecify.annotations.Nullable;

/**
 * A value of a program.
 *
 * @param name unique in the program
 * @param shape absent where it could not be inferred. A sequence of tensors is the flat vector of
 *     all its values.
 * @param isConstant whether it follows from weights, constants and shapes alone, so is the same on
 *     every run
 * @param values its contents, where they are few and known
 */
public record Tensor(
    String name,
    DataType type,
    @Nullable Shape shape,
    boolean isConstant,
    @Nullable TensorData values) {
  public Tensor named(String other) {
    return new Tensor(other, type, shape, isConstant, values);
  }
}
