package io.joulegraph.passes.internal.pipeline;

import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Step;
import java.util.Collections;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The invariants that every pass keeps. A failure is a fault of the pass, never of the model. */
final class GraphVerifier {
  private GraphVerifier() {}

  static void verify(Pass pass, GraphSnapshot graph) {
    Set<Operation> missing = Collections.newSetFromMap(new IdentityHashMap<>());
    missing.addAll(graph.program().operations());
    Map<String, Integer> firstWriter = new HashMap<>();
    for (int index = graph.entries().size() - 1; index >= 0; index--) {
      Step step = graph.entries().get(index).step();
      require(pass, step, missing.remove(step.node()), "has two steps, or is no node of the model");
      for (Tensor output : step.isAbsorbed() ? List.<Tensor>of() : step.outputs()) {
        firstWriter.put(output.name(), index);
      }
    }
    missing.forEach(node -> require(pass, Step.of(node), false, "has no step"));

    for (int index = 0; index < graph.entries().size(); index++) {
      GraphSnapshot.Entry entry = graph.entries().get(index);
      Step step = entry.step();
      boolean launches = entry.lowering().filter(each -> !each.launches().isEmpty()).isPresent();
      require(
          pass,
          step,
          !launches || (step.isKnown() && !step.isAbsorbed()),
          "launches kernels though it is unknown or absorbed");
      boolean asOften = step.executions() == step.node().executions();
      require(pass, step, asOften, "runs more or less often than its node");
      if (launches || (entry.lowering().isEmpty() && step.readsData())) {
        for (Tensor input : step.inputs()) {
          require(
              pass,
              step,
              input.isConstant() || firstWriter.getOrDefault(input.name(), -1) < index,
              "reads " + input.name() + " before it is written");
        }
      }
    }
  }

  private static void require(Pass pass, Step step, boolean holds, String otherwise) {
    if (!holds) {
      throw new IllegalStateException(
          "after the pass " + pass.label() + ", " + step.node().name() + " " + otherwise);
    }
  }
}
