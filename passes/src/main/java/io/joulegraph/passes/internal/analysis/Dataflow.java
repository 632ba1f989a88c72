package io.joulegraph.passes.internal.analysis;

import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Program;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Lazy;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.lower.LoweredProgram;
import io.joulegraph.passes.internal.lower.LoweredStep;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Classifies a program's tensors: which are weights, views, graph outputs and caches. */
public final class Dataflow {
  private static final Set<OpKind> DATA_MOVEMENT =
      EnumSet.of(OpKind.VIEW, OpKind.TRANSPOSE, OpKind.COPY, OpKind.CAST, OpKind.SLICE);

  private static final Set<OpKind> WEIGHTED =
      EnumSet.of(
          OpKind.MATRIX_PRODUCT,
          OpKind.GEMM,
          OpKind.CONVOLUTION,
          OpKind.RECURRENT,
          OpKind.NORMALIZE,
          OpKind.BATCH_NORMALIZE);

  private final Program program;
  private final List<Step> steps = new ArrayList<>();
  private final BitSet active = new BitSet();
  private final Lazy<BufferAliases> aliases;
  private final Map<String, Tensor> weights = new HashMap<>();
  private final Map<String, Long> writeCount = new HashMap<>();
  private final Set<String> graphOutputs = new HashSet<>();
  private final Lazy<CacheState> caches = new Lazy<>(() -> new CacheState(program()));
  private final Lazy<StoredWeights> storedWeights;

  public Dataflow(LoweredProgram lowered) {
    program = lowered.program();
    aliases = new Lazy<>(() -> new BufferAliases(lowered));
    storedWeights = new Lazy<>(() -> new StoredWeights(lowered));
    program.outputs().values().forEach(result -> graphOutputs.add(result.name()));
    for (Tensor weight : program.weights()) {
      addStored(weight);
    }
    for (LoweredStep each : lowered.steps()) {
      Step step = each.step();
      if (step.is("Constant")) {
        addStored(step.output());
      } else if (step.readsData() && step.isConstant()) {
        followWeight(step);
      } else if (step.readsData()) {
        active.set(steps.size());
        addConstantWeights(step);
      }
      if (each.executions() != 1) {
        step.outputs().forEach(output -> writeCount.put(output.name(), each.executions()));
      }
      steps.add(step);
    }
  }

  public Program program() {
    return program;
  }

  public List<Step> steps() {
    return steps;
  }

  /** Whether the step handles data that changes from run to run. */
  public boolean isActive(int step) {
    return active.get(step);
  }

  /** The indices of the active steps, in order. */
  public int[] activeSteps() {
    return active.stream().toArray();
  }

  public Step step(int index) {
    return steps.get(index);
  }

  /** The name of the tensor that this one is a view of, or else its own. */
  public String buffer(Tensor tensor) {
    return aliases.get().of(tensor);
  }

  /** The weight that the tensor is, or is a rearrangement of. */
  public @Nullable Tensor weight(Tensor tensor) {
    return weights.get(tensor.name());
  }

  /**
   * How often the tensor gets new values in one execution: once, unless a loop's body writes it.
   */
  public long writeCount(Tensor tensor) {
    return writeCount.getOrDefault(tensor.name(), 1L);
  }

  public boolean isGraphOutput(Tensor tensor) {
    return graphOutputs.contains(tensor.name());
  }

  public CacheState caches() {
    return caches.get();
  }

  public StoredWeights storedWeights() {
    return storedWeights.get();
  }

  /** Whether the step is fused attention, or a GEMM of two activations as in unfused attention. */
  public static boolean isAttention(Step step) {
    if (!step.isKnown()) {
      return false;
    }
    return switch (step.kind()) {
      case ATTENTION, LINEAR_ATTENTION -> true;
      case MATRIX_PRODUCT, GEMM, EINSUM ->
          step.inputCount() > 1
              && !step.input(0).isConstant()
              && !step.input(step.secondOperand()).isConstant();
      default -> false;
    };
  }

  private void followWeight(Step step) {
    OpKind kind = step.kind();
    if (!DATA_MOVEMENT.contains(kind) && kind != OpKind.GATHER && kind != OpKind.ARITHMETIC) {
      return;
    }
    List<Tensor> inputs = step.inputs();
    for (Tensor input :
        kind == OpKind.ARITHMETIC || inputs.isEmpty() ? inputs : inputs.subList(0, 1)) {
      Tensor weight = weight(input);
      if (weight != null) {
        step.outputs().forEach(output -> weights.putIfAbsent(output.name(), weight));
      }
    }
  }

  /**
   * Some exporters compute weights. Any constant operand of a GEMM or a norm counts as a weight.
   */
  private void addConstantWeights(Step step) {
    if (step.isKnown() && WEIGHTED.contains(step.kind())) {
      for (Tensor input : step.inputs()) {
        if (input.isConstant() && Tensors.count(input) > 1) {
          weights.putIfAbsent(input.name(), input);
        }
      }
    }
  }

  private void addStored(Tensor tensor) {
    if (StoredWeights.isWeight(tensor)) {
      weights.put(tensor.name(), tensor);
    }
  }
}
