package io.joulegraph.passes.internal.fusion;

import io.joulegraph.graph.internal.program.Family;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.LoweredProgram;
import io.joulegraph.passes.internal.lower.LoweredStep;
import io.joulegraph.passes.internal.lower.Lowering;
import io.joulegraph.passes.internal.step.Step;
import io.joulegraph.passes.internal.step.Tensors;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Sees through views: which kernel's result a tensor's bytes are, and whether they must be stored.
 */
final class Storage {
  private final Map<String, String> owners = new HashMap<>();
  private final Set<String> kept = new HashSet<>();

  /** The program must be unfused. */
  Storage(LoweredProgram program) {
    for (LoweredStep each : program.steps()) {
      Step step = each.step();
      if (!(each.lowering() instanceof Lowering.Free)
          || step.isAbsorbed()
          || step.runs().family() == Family.METADATA) {
        continue;
      }
      List<Tensor> inputs = Tensors.present(step.runs().inputs());
      boolean view =
          step.isKnown()
              && !inputs.isEmpty()
              && Tensors.count(inputs.get(0)) == Tensors.count(step.output());
      if (view) {
        owners.put(step.output().name(), of(inputs.get(0)));
      }
      inputs.stream().skip(view ? 1 : 0).forEach(input -> kept.add(of(input)));
    }
    program.program().outputs().values().forEach(output -> kept.add(of(output)));
  }

  /** The name of the tensor whose bytes these are. */
  String of(Tensor tensor) {
    return owners.getOrDefault(tensor.name(), tensor.name());
  }

  /** Whether something other than a kernel needs it, such as the caller. */
  boolean isKept(String storage) {
    return kept.contains(storage);
  }
}
