package io.joulegraph.graph.internal.infer;

import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.TensorData;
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
  /** How many positions a tensor counts through, which is known even where its values are not. */
  private final Map<String, Long> positions = new HashMap<>();

  private EmbeddingBoundsCheck() {}

  /** A sentence about the first such lookup. */
  static Optional<String> first(List<Operation> operations) {
    EmbeddingBoundsCheck search = new EmbeddingBoundsCheck();
    for (Operation operation : operations) {
      Optional<String> found = search.visit(operation);
      if (found.isPresent()) {
        return found;
      }
    }
    return Optional.empty();
  }

  private Optional<String> visit(Operation operation) {
    Tensor output = operation.outputs().isEmpty() ? null : operation.outputs().get(0);
    if (output == null || operation.unknownBecause() != null || !operation.domain().isEmpty()) {
      return Optional.empty();
    }
    switch (operation.operator()) {
      case "Range", "CumSum" -> positions.put(output.name(), length(output));
      case "Add", "Sub", "Mul", "Cast", "Slice", "Unsqueeze", "Reshape", "Expand", "Identity" ->
          inherit(operation, output);
      case "Gather" -> {
        List<Tensor> inputs = operation.inputs().stream().filter(Objects::nonNull).toList();
        return lookup(operation, inputs.get(0), inputs.get(1));
      }
      default -> {}
    }
    return Optional.empty();
  }

  private void inherit(Operation operation, Tensor output) {
    for (Tensor input : operation.inputs()) {
      Long count = input == null ? null : positions.get(input.name());
      if (count != null) {
        positions.merge(output.name(), Math.min(count, length(output)), Math::max);
      }
    }
  }

  private Optional<String> lookup(Operation gather, Tensor table, Tensor indices) {
    Shape shape = table.shape();
    if (!table.isConstant() || shape == null || gather.attributes().integer("axis", 0) != 0) {
      return Optional.empty();
    }
    TensorData known = indices.values();
    long last =
        known == null
            ? positions.getOrDefault(indices.name(), 0L) - 1
            : Arrays.stream(known.integers()).max().orElse(-1);
    if (last < shape.size(0)) {
      return Optional.empty();
    }
    return Optional.of(
        "The model cannot run at these sizes: node '"
            + gather.name()
            + "' needs "
            + Long.toUnsignedString(last + 1)
            + " rows of '"
            + table.name()
            + "', which has "
            + shape.size(0)
            + ". It is priced as if the table were long enough.");
  }

  private static long length(Tensor tensor) {
    Shape shape = tensor.shape();
    return shape == null || shape.rank() == 0 ? 1 : shape.size(-1);
  }
}
