package io.joulegraph.graph.internal.infer;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.TensorData;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.graph.internal.rule.OpCall;
import io.joulegraph.graph.internal.rule.ValueInfo;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Recognises mixture-of-experts routing as PyTorch exports it: {@code
 * where(one_hot(choices)[expert])}. The number of tokens for one expert depends on data, but the
 * total over all experts does not.
 */
final class ExpertRouting {
  private final List<Operation> operations;
  private int cursor;

  private ExpertRouting(List<Operation> operations) {
    this.operations = operations;
    this.cursor = operations.size();
  }

  /** The shape of such a NonZero if tokens spread evenly, which is recorded as an assumption. */
  static Optional<ValueInfo> evenShare(OpCall call, ProgramBuilder program) {
    return call.operator().equals("NonZero")
        ? new ExpertRouting(program.operations()).share(call.input(0).tensor(), program)
        : Optional.empty();
  }

  private Optional<ValueInfo> share(Tensor mask, ProgramBuilder program) {
    Operation pick = producer(mask, "Gather");
    Operation oneHot = pick == null ? null : producer(input(pick, 0), "OneHot");
    Shape shape = mask.shape();
    if (pick == null || oneHot == null || shape == null || shape.count() == 0) {
      return Optional.empty();
    }
    TensorData index = input(pick, 1).values();
    TensorData depth = input(oneHot, 1).values();
    TensorData offAndOn = input(oneHot, 2).values();
    if (index == null || depth == null || offAndOn == null || offAndOn.real(0) != 0) {
      return Optional.empty();
    }
    long experts = depth.integer(0);
    long choices = shape.count();
    if (index.count() != 1 || Objects.requireNonNull(input(oneHot, 0).shape()).count() != choices) {
      return Optional.empty();
    }
    program.assume(
        "Tokens are taken to spread evenly over the "
            + experts
            + " experts that a OneHot routes them to.");
    // The first experts take the remainder, so that the shares add up.
    long extra = Math.floorMod(index.integer(0), experts) < choices % experts ? 1 : 0;
    return Optional.of(ValueInfo.of(DataType.INT64, shape.rank(), choices / experts + extra));
  }

  /**
   * The producer of a tensor, looking through casts and layout changes; null unless it is that
   * operator.
   */
  private @Nullable Operation producer(Tensor tensor, String operator) {
    String name = tensor.name();
    while (--cursor >= 0) {
      Operation operation = operations.get(cursor);
      Tensor output = operation.outputs().isEmpty() ? null : operation.outputs().get(0);
      if (output == null || !output.name().equals(name)) {
        continue;
      }
      if (operation.unknownBecause() != null || !operation.domain().isEmpty()) {
        return null;
      }
      switch (operation.operator()) {
        case "Cast", "Transpose", "Squeeze", "Reshape", "Identity" ->
            name = input(operation, 0).name();
        default -> {
          return operation.operator().equals(operator) ? operation : null;
        }
      }
    }
    return null;
  }

  private static Tensor input(Operation operation, int index) {
    return Objects.requireNonNull(operation.inputs().get(index));
  }
}
