package io.joulegraph.passes.internal.transform.fusion;

import io.joulegraph.graph.internal.TopologicalSort;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.analysis.BufferAliases;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.lower.LoweredProgram;
import io.joulegraph.passes.internal.lower.LoweredStep;
import io.joulegraph.passes.internal.lower.Lowering.Free;
import io.joulegraph.passes.internal.lower.Lowering.Kernels;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Applies fusions to the program that they were found in. */
public final class FusedPrograms {
  private static final String FREE_EPILOGUE =
      "A fused product, norm or softmax is charged the memory traffic of the operators that it takes in, but not their arithmetic.";
  private static final String MASKS =
      "Fused attention is priced over all keys, masked or not, and without the traffic of its mask.";

  private FusedPrograms() {}

  /** Every node keeps its step. A kernel's anchor carries its whole cost. */
  public static LoweredProgram of(LoweredProgram program, List<Fusion> fusions) {
    List<LoweredStep> steps = new ArrayList<>(program.steps());
    Set<String> assumptions = new LinkedHashSet<>(program.assumptions());
    for (Fusion fusion : fusions) {
      for (FusedKernel kernel : fusion.kernels()) {
        Free fused = new Free("fused into the kernel of " + kernel.anchorStep().node().name());
        for (KernelPart part : kernel.parts()) {
          for (int member : part.members()) {
            Step absorbed = steps.get(member).step().absorbed(fused.because());
            steps.set(member, new LoweredStep(absorbed, fused));
          }
        }
        List<@Nullable Tensor> inputs = new ArrayList<>();
        kernel.reads().values().forEach(read -> inputs.add(read.tensor()));
        Step runs =
            kernel.anchorStep().withTensors(inputs, new ArrayList<>(kernel.writes().values()));
        Kernels own =
            program.steps().get(kernel.anchor()).lowering() instanceof Kernels unfused
                ? unfused
                : Kernels.of();
        steps.set(
            kernel.anchor(),
            new LoweredStep(
                runs, new Kernels(kernel.launches(), own.assumption(), own.attention())));
        assumption(program, kernel).ifPresent(assumptions::add);
      }
    }
    return new LoweredProgram(
        program.program(),
        topologicallySorted(steps),
        program.dispatchedByHost(),
        List.copyOf(assumptions));
  }

  /** What the price of a fused kernel leaves out. */
  static Optional<String> assumption(LoweredProgram program, FusedKernel kernel) {
    if (kernel.anchorStep().is(OpKind.ATTENTION)) {
      boolean knowsMask =
          program.steps().get(kernel.anchor()).lowering() instanceof Kernels own
              && own.attention() != null;
      return knowsMask ? Optional.empty() : Optional.of(MASKS);
    }
    // A GEMM that has taken in a Split is opaque from then on.
    boolean hides = kernel.anchorStep().isGemmLike() || kernel.role() == FusionRole.REDUCTION;
    return hides ? Optional.of(FREE_EPILOGUE) : Optional.empty();
  }

  /** An anchor moves after the producers of its kernel's inputs. Otherwise the order stays. */
  private static List<LoweredStep> topologicallySorted(List<LoweredStep> steps) {
    Map<String, Integer> writers = new HashMap<>();
    List<List<Integer>> readers = new ArrayList<>();
    for (LoweredStep step : steps) {
      if (!step.step().isAbsorbed()) {
        step.step().outputs().forEach(output -> writers.put(output.name(), readers.size()));
      }
      readers.add(new ArrayList<>(2));
    }

    for (int index = 0; index < steps.size(); index++) {
      for (Tensor input : BufferAliases.dataInputs(steps.get(index))) {
        Integer writer = writers.get(input.name());
        if (writer != null) {
          readers.get(writer).add(index);
        }
      }
    }
    List<LoweredStep> ordered =
        Arrays.stream(TopologicalSort.lowestFirst(readers)).mapToObj(steps::get).toList();
    if (ordered.size() != steps.size()) {
      throw new IllegalStateException("the chosen fusions form a cycle");
    }
    return ordered;
  }
}
