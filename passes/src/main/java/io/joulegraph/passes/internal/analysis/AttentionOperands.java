package io.joulegraph.passes.internal.analysis;

import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The tensors on their way to an attention, as its queries or as its keys and values. */
public final class AttentionOperands {
  /** How a tensor reaches an attention. */
  private enum Role {
    /** Only moved, converted or scaled into keys or values. */
    KEYS,
    /** The same, in a model that has projected something before that attention. */
    KEYS_OF_A_LAYER,
    /** Becomes keys or values with no GEMM between. */
    TOWARDS_KEYS,
    TOWARDS_QUERIES,
    /** Is projected to keys or values by a weight. */
    SOURCE_OF_KEYS,
    SOURCE_OF_QUERIES
  }

  private final Map<String, Set<Role>> roles = new HashMap<>();

  AttentionOperands(List<Operation> operations) {
    int firstProjection = 0;
    while (firstProjection < operations.size() && !isProjection(operations.get(firstProjection))) {
      firstProjection++;
    }
    for (int index = operations.size() - 1; index >= 0; index--) {
      Step step = Step.of(operations.get(index));
      if (step.isAny(OpKind.LINEAR_ATTENTION)
          || step.kind() == OpKind.ATTENTION
          || Dataflow.isAttention(step)) {
        addOperands(step, index > firstProjection);
      } else if (!roles.isEmpty() && step.readsData() && !step.isConstant()) {
        followBack(step);
      }
    }
  }

  /** Whether the tensor becomes keys or values, and no queries, without passing a GEMM. */
  public boolean leadsToKeys(Tensor tensor) {
    return has(tensor, Role.TOWARDS_KEYS) && !has(tensor, Role.TOWARDS_QUERIES);
  }

  public boolean leadsToQueries(Tensor tensor) {
    return has(tensor, Role.TOWARDS_QUERIES) && !has(tensor, Role.TOWARDS_KEYS);
  }

  /** Whether an attention reads these very values as keys or values. */
  public boolean isKeys(Tensor tensor) {
    return has(tensor, Role.KEYS);
  }

  /** The same, but not for a model that is only an attention or a product of its inputs. */
  boolean isKeysOfLayer(Tensor tensor) {
    return has(tensor, Role.KEYS_OF_A_LAYER);
  }

  /** Whether keys and values are projected from it, but no queries. */
  boolean isLatent(Tensor tensor) {
    return has(tensor, Role.SOURCE_OF_KEYS) && !has(tensor, Role.SOURCE_OF_QUERIES);
  }

  private void addOperands(Step step, boolean inLayer) {
    Set<Role> keys = EnumSet.of(Role.KEYS, Role.TOWARDS_KEYS);
    if (inLayer) {
      keys.add(Role.KEYS_OF_A_LAYER);
    }
    add(step.optionalInput(0), EnumSet.of(Role.TOWARDS_QUERIES));
    add(step.optionalInput(step.secondOperand()), keys);
    if (step.kind() == OpKind.ATTENTION || step.kind() == OpKind.LINEAR_ATTENTION) {
      add(step.optionalInput(2), keys);
      List<@Nullable Tensor> outputs = step.operation().outputs();
      int[] slots = CacheState.stateSlots(step.operation());
      for (int state = 0; state < slots.length; state++) {
        add(step.optionalInput(slots[state]), keys);
        add(state + 1 < outputs.size() ? outputs.get(state + 1) : null, keys);
      }
    }
  }

  private void followBack(Step step) {
    Set<Role> passed = EnumSet.noneOf(Role.class);
    for (Tensor output : step.outputs()) {
      passed.addAll(roles.getOrDefault(output.name(), Set.of()));
    }
    if (passed.isEmpty()) {
      return;
    }
    if (step.isGemmLike()) {
      if (passed.contains(Role.TOWARDS_KEYS)) {
        add(step.optionalInput(0), EnumSet.of(Role.SOURCE_OF_KEYS));
      }
      if (passed.contains(Role.TOWARDS_QUERIES)) {
        add(step.optionalInput(0), EnumSet.of(Role.SOURCE_OF_QUERIES));
      }
      return;
    }
    int moved = CacheState.movedInputs(step.operation());
    for (int slot = 0; slot < step.inputCount(); slot++) {
      if (slot == moved) {
        passed.retainAll(EnumSet.of(Role.TOWARDS_KEYS, Role.TOWARDS_QUERIES));
      }
      add(step.optionalInput(slot), passed);
    }
  }

  private static boolean isProjection(Operation operation) {
    Step step = Step.of(operation);
    return step.isGemmLike()
        && !step.isConstant()
        && step.inputs().stream()
            .anyMatch(
                input ->
                    input.isConstant() && input.shape() != null && Tensors.shape(input).rank() > 1);
  }

  private void add(@Nullable Tensor tensor, Set<Role> added) {
    if (tensor != null && !tensor.isConstant() && !added.isEmpty()) {
      roles.computeIfAbsent(tensor.name(), name -> EnumSet.noneOf(Role.class)).addAll(added);
    }
  }

  private boolean has(Tensor tensor, Role role) {
    return roles.getOrDefault(tensor.name(), Set.of()).contains(role);
  }
}
