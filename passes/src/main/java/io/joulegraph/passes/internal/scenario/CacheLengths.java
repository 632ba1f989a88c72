package io.joulegraph.passes.internal.scenario;

import io.joulegraph.graph.internal.GraphException;
import io.joulegraph.graph.internal.bind.Bindings;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.graph.internal.program.Program;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Step;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;

/** The operands that tell a pass how much of a cache is filled, where no shape does. */
final class CacheLengths {
  private final Map<String, Operand> operands = new TreeMap<>();

  /** What an operand holds. */
  private enum Role {
    /** The tokens that were cached before the pass, which is where it writes. */
    CACHED,
    /** Those and the new ones. */
    VALID,
    /** The index of the last of those. */
    LAST
  }

  /** Its value stays within the slots of a ring buffer. */
  private record Operand(Role role, long slots) {}

  /** Throws if the user has bound one of them. */
  CacheLengths(Program program, Bindings given) {
    Set<Tensor> inputs = new HashSet<>(program.inputs());
    for (Operation operation : program.operations()) {
      Step step = Step.of(operation);
      roles(step)
          .forEach(
              (slot, role) -> {
                Tensor operand = step.optionalInput(slot);
                if (operand != null && given.values().containsKey(operand.name())) {
                  throw new GraphException(
                      "--prompt-tokens and --output-tokens set '"
                          + operand.name()
                          + "' in every step. Leave out its --value.");
                }
                // Where a cache is written changes no price, so an index that the model computes is
                // left to it.
                if (operand != null
                    && !operand.isConstant()
                    && operand.values() == null
                    && (role != Role.CACHED || inputs.contains(operand))) {
                  long slots =
                      step.is("Attention") && role == Role.VALID
                          ? step.inputShape(1).size(-2)
                          : Long.MAX_VALUE;
                  operands.merge(
                      operand.name(),
                      new Operand(role, slots),
                      (one, other) -> other.slots > one.slots ? other : one);
                }
              });
    }
  }

  /** Whether it is an attention that is told how many keys are valid. */
  static boolean takesLength(Operation operation) {
    Step step = Step.of(operation);
    return step.kind() == OpKind.ATTENTION
        && roles(step).keySet().stream().anyMatch(slot -> step.optionalInput(slot) != null);
  }

  private static Map<Integer, Role> roles(Step step) {
    return switch (step.operator()) {
      case "TensorScatter" -> Map.of(2, Role.CACHED);
      case "Attention" -> step.domain().isEmpty() ? Map.of(6, Role.VALID) : Map.of(6, Role.CACHED);
      case "MultiHeadAttention" -> Map.of(8, Role.CACHED);
      case "GroupQueryAttention" -> Map.of(5, Role.LAST, 6, Role.VALID);
      case "SparseAttention" -> Map.of(7, Role.VALID, 8, Role.VALID);
      default -> Map.of();
    };
  }

  /** For a pass over that many tokens after that many cached ones. */
  Map<String, Long> values(long tokens, long cached) {
    Map<String, Long> values = new TreeMap<>();
    long valid = Math.addExact(cached, tokens);
    operands.forEach(
        (name, operand) ->
            values.put(
                name,
                switch (operand.role) {
                  case CACHED -> cached;
                  case VALID -> Math.min(valid, operand.slots);
                  case LAST -> valid - 1;
                }));
    return values;
  }

  Set<String> names() {
    return operands.keySet();
  }
}
