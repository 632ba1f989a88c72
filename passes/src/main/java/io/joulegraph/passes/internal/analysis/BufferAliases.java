package io.joulegraph.passes.internal.analysis;

import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.lower.LoweredProgram;
import io.joulegraph.passes.internal.lower.LoweredStep;
import io.joulegraph.passes.internal.lower.Lowering;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Alias analysis: the buffer behind each view, and whether that buffer must reach memory. */
public final class BufferAliases {
  private final Map<String, String> aliasOf = new HashMap<>();

  /**
   * The first step that needs a tensor although it runs no kernel, such as one that builds a
   * sequence.
   */
  private final Map<String, Integer> escapes = new HashMap<>();

  /** The program must be unfused. */
  public BufferAliases(LoweredProgram program) {
    for (int index = 0; index < program.steps().size(); index++) {
      LoweredStep each = program.steps().get(index);
      List<Tensor> inputs = each.lowering() instanceof Lowering.Free ? dataInputs(each) : List.of();
      Step step = each.step();
      boolean view =
          step.isKnown()
              && !inputs.isEmpty()
              && Tensors.count(inputs.get(0)) == Tensors.count(step.output());
      if (view) {
        aliasOf.put(step.output().name(), of(inputs.get(0)));
      }
      for (Tensor input : inputs.subList(view ? 1 : 0, inputs.size())) {
        escapes.putIfAbsent(of(input), index);
      }
    }
    program
        .program()
        .outputs()
        .values()
        .forEach(output -> escapes.putIfAbsent(of(output), Integer.MAX_VALUE));
  }

  /** The inputs whose values a step needs. A shape or a type is known before its tensor is. */
  public static List<Tensor> dataInputs(LoweredStep each) {
    Step step = each.step();
    List<Tensor> inputs = step.inputs();
    if (!(each.lowering() instanceof Lowering.Free)) {
      return inputs;
    }
    if (!step.readsData() || step.isConstant()) {
      return List.of();
    }
    return step.is("CastLike") ? inputs.subList(0, 1) : inputs;
  }

  /** The name of the tensor whose bytes these are. */
  public String of(Tensor tensor) {
    return aliasOf.getOrDefault(tensor.name(), tensor.name());
  }

  /** Whether something other than a kernel needs it, such as the caller. */
  public boolean escapes(String buffer) {
    return escapes.containsKey(buffer);
  }

  /** Whether it is needed before that step, so that its producer cannot sink there. */
  public boolean escapesBefore(String buffer, int step) {
    return escapes.getOrDefault(buffer, Integer.MAX_VALUE) < step;
  }
}
