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
 * A mixture of experts as PyTorch code spells it: {@code where(one_hot(choices)[expert])}. The data
 * decides how many tokens one expert gets, but not how many they all get together.
 */
final class ExpertRouting {
  private final List<Operation> operations;
  private int place;

  private ExpertRouting(List<Operation> operations) {
    this.operations = operations;
    this.place = operations.size();
  }

  /** The result of such a NonZero under an even spread, which the trace then lists as assumed. */
  static Optional<ValueInfo> evenShare(OpCall call, ProgramBuilder trace) {
    return call.operator().equals("NonZero")
        ? new ExpertRouting(trace.operations()).share(call.input(0).tensor(), trace)
        : Optional.empty();
  }

  private Optional<ValueInfo> share(Tensor mask, ProgramBuilder trace) {
    Operation pick = source(mask, "Gather");
    Operation oneHot = pick == null ? null : source(input(pick, 0), "OneHot");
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
    trace.assume(
        "Tokens are taken to spread evenly over the "
            + experts
            + " experts that a OneHot routes them to.");
    // The first experts take the remainder, so that the shares add up.
    long extra = Math.floorMod(index.integer(0), experts) < choices % experts ? 1 : 0;
    return Optional.of(ValueInfo.of(DataType.INT64, shape.rank(), choices / experts + extra));
  }

  /** The operation of that kind from which a tensor comes by casts and rearranging alone. */
  private @Nullable Operation source(Tensor tensor, String operator) {
    String name = tensor.name();
    while (--place >= 0) {
      Operation operation = operations.get(place);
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
