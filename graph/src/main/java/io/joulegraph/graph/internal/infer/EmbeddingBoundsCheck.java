package io.joulegraph.graph.internal.infer;

import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.TensorData;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.graph.internal.program.Tensor;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

/** Finds a lookup past the end of a table, as when a sequence outgrows its position embeddings. */
final class EmbeddingBoundsCheck {
  /**
   * For tensors of position ids, how many positions they span. That is known even where their
   * values are not.
   */
  private final Map<String, Long> positions = new HashMap<>();

  private final List<Operation> operations;

  /** How many operations {@link #positions} covers. Embeddings come first, so it stays small. */
  private int tracked;

  private EmbeddingBoundsCheck(List<Operation> operations) {
    this.operations = operations;
  }

  /** A sentence about the first such lookup. */
  static Optional<String> first(List<Operation> operations) {
    EmbeddingBoundsCheck check = new EmbeddingBoundsCheck(operations);
    Optional<String> found = Optional.empty();
    for (int index = 0; index < operations.size() && found.isEmpty(); index++) {
      Operation operation = operations.get(index);
      if (operation.kind() == OpKind.GATHER && standardName(operation).equals("Gather")) {
        found = check.lookup(index);
      }
    }
    return found;
  }

  /** Empty for an operation that is unknown, has no output or is of another domain. */
  private static String standardName(Operation operation) {
    boolean hasOutput = !operation.outputs().isEmpty() && operation.outputs().get(0) != null;
    boolean known = hasOutput && operation.unknownBecause() == null;
    return known && operation.domain().isEmpty() ? operation.operator() : "";
  }

  /** How many positions an input of the operation at {@code end} spans; 0 if unknown. */
  private long positionsIn(Tensor indices, int end) {
    for (; tracked < end; tracked++) {
      Operation operation = operations.get(tracked);
      switch (standardName(operation)) {
        case "Range", "CumSum" ->
            positions.put(output(operation).name(), length(output(operation)));
        case "Add", "Sub", "Mul", "Cast", "Slice", "Unsqueeze", "Reshape", "Expand", "Identity" ->
            inherit(operation, output(operation));
        default -> {}
      }
    }
    return positions.getOrDefault(indices.name(), 0L);
  }

  private static Tensor output(Operation operation) {
    return Objects.requireNonNull(operation.outputs().get(0));
  }

  private void inherit(Operation operation, Tensor output) {
    for (Tensor input : operation.inputs()) {
      Long count = input == null ? null : positions.get(input.name());
      if (count != null) {
        positions.merge(output.name(), Math.min(count, length(output)), Math::max);
      }
    }
  }

  private Optional<String> lookup(int index) {
    Operation gather = operations.get(index);
    Tensor table = Objects.requireNonNull(gather.inputs().get(0));
    Tensor indices = Objects.requireNonNull(gather.inputs().get(1));
    Shape shape = table.shape();
    if (!table.isConstant() || shape == null || gather.attributes().integer("axis", 0) != 0) {
      return Optional.empty();
    }
    TensorData known = indices.values();
    long last =
        known == null
            ? positionsIn(indices, index) - 1
            : Arrays.stream(known.integers()).max().orElse(-1);
    if (last < shape.size(0)) {
      return Optional.empty();
    }
    return Optional.of(
        "The model cannot run at these sizes: node '%s' needs %s rows of '%s', which has %s. It is priced as if the table were long enough."
            .formatted(
                gather.name(), Long.toUnsignedString(last + 1), table.name(), shape.size(0)));
  }

  private static long length(Tensor tensor) {
    Shape shape = tensor.shape();
    return shape == null || shape.rank() == 0 ? 1 : shape.size(-1);
  }
}
