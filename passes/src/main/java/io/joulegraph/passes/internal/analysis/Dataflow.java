package io.joulegraph.passes.internal.analysis;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Program;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.lower.LoweredProgram;
import io.joulegraph.passes.internal.lower.LoweredStep;
import io.joulegraph.passes.internal.lower.Lowering;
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

/** What the tensors of a program are to each other. */
public final class Dataflow {
  private static final Set<OpKind> REARRANGING =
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
  private final Map<String, String> buffer = new HashMap<>();
  private final Map<String, Tensor> weights = new HashMap<>();
  private final Map<String, Long> writeCount = new HashMap<>();
  private final Set<String> results = new HashSet<>();
  private final Set<String> caches = new HashSet<>();

  public Dataflow(LoweredProgram lowered) {
    program = lowered.program();
    program.outputs().values().forEach(result -> results.add(result.name()));
    for (Tensor weight : program.weights()) {
      // Vectors of 64-bit integers are shapes and indices.
      if (weight.shape() != null && Tensors.count(weight) > 1 && weight.type() != DataType.INT64) {
        weights.put(weight.name(), weight);
      }
    }
    for (LoweredStep each : lowered.steps()) {
      Step step = each.step();
      if (!step.isAbsorbed() && step.operation().kind() != OpKind.METADATA) {
        if (step.isConstant()) {
          followWeight(step);
        } else {
          active.set(steps.size());
          followView(each);
          adoptWeights(step);
        }
      }
      Tensors.present(step.operation().outputs())
          .forEach(output -> writeCount.put(output.name(), each.executions()));
      steps.add(step);
    }
    findCaches();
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

  /** The tensor whose bytes this one is a view of; itself if it is none. */
  public String buffer(Tensor tensor) {
    return buffer.getOrDefault(tensor.name(), tensor.name());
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
    return results.contains(tensor.name());
  }

  /** Whether the model returns the tensor as keys or values of an attention. */
  public boolean isKvCache(Tensor tensor) {
    return caches.contains(tensor.name());
  }

  /** Whether the step multiplies activations by activations, as attention does in any spelling. */
  public static boolean isAttention(Step step) {
    if (!step.isKnown()) {
      return false;
    }
    return switch (step.operation().kind()) {
      case ATTENTION, LINEAR_ATTENTION -> true;
      case MATRIX_PRODUCT, GEMM, EINSUM ->
          step.operation().inputs().size() > 1
              && !step.input(0).isConstant()
              && !step.input(secondOperand(step)).isConstant();
      default -> false;
    };
  }

  /** Where a product or a convolution has its second operand. */
  public static int secondOperand(Step step) {
    return step.operation().operator().startsWith("QLinear") || step.is("QGemm") ? 3 : 1;
  }

  private void followWeight(Step step) {
    OpKind kind = step.operation().kind();
    if (!REARRANGING.contains(kind) && kind != OpKind.GATHER && kind != OpKind.ARITHMETIC) {
      return;
    }
    List<Tensor> inputs = Tensors.present(step.operation().inputs());
    for (Tensor input :
        kind == OpKind.ARITHMETIC || inputs.isEmpty() ? inputs : inputs.subList(0, 1)) {
      Tensor weight = weight(input);
      if (weight != null) {
        Tensors.present(step.operation().outputs())
            .forEach(output -> weights.putIfAbsent(output.name(), weight));
      }
    }
  }

  /**
   * Some exporters hold weights in Constant nodes, or compute them. What a product or a norm
   * applies is one all the same.
   */
  private void adoptWeights(Step step) {
    if (step.isKnown() && WEIGHTED.contains(step.operation().kind())) {
      for (Tensor input : Tensors.present(step.operation().inputs())) {
        if (input.isConstant() && Tensors.count(input) > 1) {
          weights.putIfAbsent(input.name(), input);
        }
      }
    }
  }

  private void followView(LoweredStep lowered) {
    Step step = lowered.step();
    List<Tensor> inputs = Tensors.present(step.operation().inputs());
    if (step.isKnown()
        && lowered.lowering() instanceof Lowering.Free
        && !inputs.isEmpty()
        && Tensors.count(inputs.get(0)) == Tensors.count(step.output())) {
      buffer.put(step.output().name(), buffer(inputs.get(0)));
    }
  }

  private void findCaches() {
    Set<String> attended = new HashSet<>();
    for (int index = active.length() - 1; index >= 0; index = active.previousSetBit(index - 1)) {
      Step step = steps.get(index);
      List<Tensor> inputs = Tensors.present(step.operation().inputs());
      List<Tensor> outputs = Tensors.present(step.operation().outputs());
      if (isAttention(step)) {
        Stream.concat(inputs.stream().skip(1), outputs.stream().skip(1))
            .forEach(tensor -> attended.add(tensor.name()));
      } else if (REARRANGING.contains(step.operation().kind())
          && outputs.stream().anyMatch(output -> attended.contains(output.name()))) {
        inputs.forEach(input -> attended.add(input.name()));
      }
    }
    Set<String> stored = new HashSet<>();
    attended.forEach(name -> stored.add(buffer.getOrDefault(name, name)));
    for (Tensor result : program.outputs().values()) {
      if (stored.contains(buffer(result))) {
        caches.add(result.name());
      }
    }
  }
}
