package io.joulegraph.passes.internal.transform.fusion;

import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.lower.LoweredProgram;
import io.joulegraph.passes.internal.lower.LoweredStep;
import io.joulegraph.passes.internal.lower.Lowering.Free;
import io.joulegraph.passes.internal.lower.Lowering.Kernels;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Set;

/** Applies fusions to the program that they were found in. */
public final class FusedPrograms {
  private static final String RIDING =
      "A fused product, norm or softmax is charged the memory traffic of the operators that it takes in, but not their arithmetic.";
  private static final String MASKS =
      "Fused attention is priced over all keys, masked or not, and without the traffic of its mask.";

  private FusedPrograms() {}

  /** Every node keeps its step. A kernel's lead carries its whole cost. */
  public static LoweredProgram of(LoweredProgram program, List<Fusion> fusions) {
    List<LoweredStep> steps = new ArrayList<>(program.steps());
    Set<String> assumptions = new LinkedHashSet<>(program.assumptions());
    for (Fusion fusion : fusions) {
      for (FusedKernel kernel : fusion.kernels()) {
        Free fused = new Free("fused into the kernel of " + kernel.core().node().name());
        for (KernelPart part : kernel.parts()) {
          part.members()
              .forEach(
                  member ->
                      steps.set(
                          member,
                          new LoweredStep(
                              steps.get(member).step().absorbed(fused.because()), fused)));
        }
        Step runs =
            kernel
                .core()
                .withTensors(
                    new ArrayList<>(
                        kernel.reads().values().stream().map(FusedKernel.Read::tensor).toList()),
                    new ArrayList<>(kernel.writes().values()));
        String assumption =
            program.steps().get(kernel.lead()).lowering() instanceof Kernels own
                ? own.assumption()
                : null;
        steps.set(kernel.lead(), new LoweredStep(runs, new Kernels(kernel.launches(), assumption)));
        if (kernel.core().is(OpKind.ATTENTION)) {
          assumptions.add(MASKS);
        } else if (kernel.role() == FusionRole.PRODUCT || kernel.role() == FusionRole.ROW) {
          assumptions.add(RIDING);
        }
      }
    }
    return new LoweredProgram(
        program.program(),
        inRunnableOrder(steps),
        program.dispatchedByHost(),
        List.copyOf(assumptions));
  }

  /** A lead waits for what the rest of its kernel reads. Otherwise the order stays. */
  private static List<LoweredStep> inRunnableOrder(List<LoweredStep> steps) {
    Map<String, Integer> writers = new HashMap<>();
    List<List<Integer>> readers = new ArrayList<>();
    for (LoweredStep step : steps) {
      if (!step.step().isAbsorbed()) {
        Tensors.present(step.step().operation().outputs())
            .forEach(output -> writers.put(output.name(), readers.size()));
      }
      readers.add(new ArrayList<>(2));
    }
    int[] awaited = new int[steps.size()];
    PriorityQueue<Integer> ready = new PriorityQueue<>();
    for (int index = 0; index < steps.size(); index++) {
      for (Tensor input : BufferAliases.needed(steps.get(index))) {
        Integer writer = writers.get(input.name());
        if (writer != null) {
          readers.get(writer).add(index);
          awaited[index]++;
        }
      }
      if (awaited[index] == 0) {
        ready.add(index);
      }
    }
    List<LoweredStep> ordered = new ArrayList<>(steps.size());
    while (!ready.isEmpty()) {
      int next = ready.remove();
      ordered.add(steps.get(next));
      for (int reader : readers.get(next)) {
        if (--awaited[reader] == 0) {
          ready.add(reader);
        }
      }
    }
    if (ordered.size() != steps.size()) {
      throw new IllegalStateException("the chosen fusions form a cycle");
    }
    return ordered;
  }
}
