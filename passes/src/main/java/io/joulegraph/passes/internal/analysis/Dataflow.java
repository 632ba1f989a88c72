package io.joulegraph.passes.internal.analysis;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Program;
import io.joulegraph.graph.internal.program.Tensor;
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
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Classifies a program's tensors: which are weights, views, graph outputs and KV caches. */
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
  private final BufferAliases aliases;
  private final Map<String, Tensor> weights = new HashMap<>();
  private final Map<String, Long> writeCount = new HashMap<>();
  private final Set<String> graphOutputs = new HashSet<>();
  private final Set<String> kvCaches = new HashSet<>();

  public Dataflow(LoweredProgram lowered) {
    program = lowered.program();
    aliases = new BufferAliases(lowered);
    program.outputs().values().forEach(result -> graphOutputs.add(result.name()));
    for (Tensor weight : program.weights()) {
      // Vectors of 64-bit integers are shapes and indices.
      if (weight.shape() != null && Tensors.count(weight) > 1 && weight.type() != DataType.INT64) {
        weights.put(weight.name(), weight);
      }
    }
    for (LoweredStep each : lowered.steps()) {
      Step step = each.step();
      if (step.readsData() && step.isConstant()) {
        followWeight(step);
      } else if (step.readsData()) {
        active.set(steps.size());
        addConstantWeights(step);
      }
      step.outputs().forEach(output -> writeCount.put(output.name(), each.executions()));
      steps.add(step);
    }
    findKvCaches();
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
    return aliases.of(tensor);
  }

  /** The weight that the tensor is, or is a rearrangement of. */
  public @Nullable Tensor weight(Tensor tensor) {
    return weights.get(tensor.name());
  }

  /** How often the tensor gets new values in one pass: once, unless a loop's body writes it. */
  public long writeCount(Tensor tensor) {
    return writeCount.getOrDefault(tensor.name(), 1L);
  }

  public boolean isGraphOutput(Tensor tensor) {
    return graphOutputs.contains(tensor.name());
  }

  /** Whether the model returns the tensor as keys or values of an attention. */
  public boolean isKvCache(Tensor tensor) {
    return kvCaches.contains(tensor.name());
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
   * Some exporters hold weights in Constant nodes, or compute them. Any constant operand of a GEMM
   * or a norm counts as a weight.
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

  private void findKvCaches() {
    Map<String, Tensor> attended = new HashMap<>();
    for (int index = active.length() - 1; index >= 0; index = active.previousSetBit(index - 1)) {
      Step step = steps.get(index);
      List<Tensor> inputs = step.inputs();
      List<Tensor> outputs = step.outputs();
      if (isAttention(step)) {
        Stream.concat(inputs.stream().skip(1), outputs.stream().skip(1))
            .forEach(tensor -> attended.put(tensor.name(), tensor));
      } else if (DATA_MOVEMENT.contains(step.kind())
          && outputs.stream().anyMatch(output -> attended.containsKey(output.name()))) {
        inputs.forEach(input -> attended.put(input.name(), input));
      }
    }
    Set<String> stored = new HashSet<>();
    attended.values().forEach(tensor -> stored.add(buffer(tensor)));
    for (Tensor result : program.outputs().values()) {
      if (stored.contains(buffer(result))) {
        kvCaches.add(result.name());
      }
    }
  }
}
