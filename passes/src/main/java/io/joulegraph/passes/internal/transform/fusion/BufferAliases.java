package io.joulegraph.passes.internal.transform.fusion;

import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.lower.LoweredProgram;
import io.joulegraph.passes.internal.lower.LoweredStep;
import io.joulegraph.passes.internal.lower.Lowering;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Sees through views: which kernel's result a tensor's bytes are, and whether they must be stored.
 */
final class BufferAliases {
  private final Map<String, String> owners = new HashMap<>();

  /**
   * The first step that needs a tensor although it runs no kernel, such as one that builds a
   * sequence.
   */
  private final Map<String, Integer> kept = new HashMap<>();

  /** The program must be unfused. */
  BufferAliases(LoweredProgram program) {
    for (int index = 0; index < program.steps().size(); index++) {
      LoweredStep each = program.steps().get(index);
      List<Tensor> inputs = each.lowering() instanceof Lowering.Free ? needed(each) : List.of();
      Step step = each.step();
      boolean view =
          step.isKnown()
              && !inputs.isEmpty()
              && Tensors.count(inputs.get(0)) == Tensors.count(step.output());
      if (view) {
        owners.put(step.output().name(), of(inputs.get(0)));
      }
      for (Tensor input : inputs.subList(view ? 1 : 0, inputs.size())) {
        kept.putIfAbsent(of(input), index);
      }
    }
    program
        .program()
        .outputs()
        .values()
        .forEach(output -> kept.putIfAbsent(of(output), Integer.MAX_VALUE));
  }

  /** The inputs whose values a step needs. A shape or a type is known before its tensor is. */
  static List<Tensor> needed(LoweredStep each) {
    Step step = each.step();
    List<Tensor> inputs = Tensors.present(step.operation().inputs());
    if (!(each.lowering() instanceof Lowering.Free)) {
      return inputs;
    }
    if (step.isAbsorbed() || step.isConstant() || step.operation().kind() == OpKind.METADATA) {
      return List.of();
    }
    return step.is("CastLike") ? inputs.subList(0, 1) : inputs;
  }

  /** The name of the tensor whose bytes these are. */
  String of(Tensor tensor) {
    return owners.getOrDefault(tensor.name(), tensor.name());
  }

  /** Whether something other than a kernel needs it, such as the caller. */
  boolean isKept(String storage) {
    return kept.containsKey(storage);
  }

  /** Whether that need comes before a step, so that its writer cannot move there. */
  boolean isKeptBefore(String storage, int step) {
    return kept.getOrDefault(storage, Integer.MAX_VALUE) < step;
  }
}
