package io.joulegraph.passes.internal.transform.backward;

import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.analysis.Dataflow;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.plan.ImpossiblePlan;
import io.joulegraph.passes.internal.plan.PlanKey;
import java.util.BitSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The tensors that have a gradient: those on a path from a trained weight to a graph output. */
public final class GradientFlow {
  private static final Set<String> ZERO_GRADIENT =
      Set.of(
          "Floor",
          "Ceil",
          "Round",
          "Sign",
          "Hardmax",
          "Bernoulli",
          "RandomNormalLike",
          "RandomUniformLike");

  private final Dataflow flow;
  private final Set<String> dependent = new HashSet<>();
  private final Set<String> withGradient = new HashSet<>();
  private final Map<Integer, BitSet> inputs = new HashMap<>();

  /** Throws {@link ImpossiblePlan} if the model cannot be trained. */
  public GradientFlow(Dataflow flow) {
    this.flow = flow;
    List<Step> steps = flow.steps();
    for (int index = 0; index < steps.size(); index++) {
      Step step = steps.get(index);
      if (step.operator().endsWith("Grad") || step.operator().contains("Grad_")) {
        throw new ImpossiblePlan(
            PlanKey.MODE,
            "the model has a backward pass of its own, as at "
                + UserText.quote(step.node().name())
                + ". Estimate it with mode inference, or export the forward pass alone.");
      }
      if (flow.isActive(index) && !differentiable(step).isEmpty()) {
        step.outputs().stream()
            .filter(GradientFlow::isDifferentiable)
            .forEach(output -> dependent.add(output.name()));
      }
    }
    flow.program().outputs().values().stream()
        .map(Tensor::name)
        .filter(dependent::contains)
        .forEach(withGradient::add);
    for (int index = steps.size() - 1; index >= 0; index--) {
      Step step = steps.get(index);
      if (flow.isActive(index) && step.outputs().stream().anyMatch(this::hasGradient)) {
        BitSet slots = differentiable(step);
        inputs.put(index, slots);
        slots.stream().forEach(slot -> withGradient.add(step.input(slot).name()));
      }
    }
    if (inputs.isEmpty()) {
      throw new ImpossiblePlan(
          PlanKey.MODE,
          "no floating-point weight of the model leads to a result, so there is nothing to train."
              + " Use mode inference, or export the model unquantised with its weights as initializers.");
    }
  }

  public boolean hasGradient(Tensor tensor) {
    return withGradient.contains(tensor.name());
  }

  /** The positions of the step's inputs that get a gradient from it. */
  BitSet inputs(int step) {
    return inputs.getOrDefault(step, new BitSet());
  }

  private BitSet differentiable(Step step) {
    BitSet slots = new BitSet();
    int count =
        ZERO_GRADIENT.contains(step.operator())
            ? 0
            : Math.min(step.inputCount(), trainedInputs(step));
    for (int slot = 0; slot < count; slot++) {
      Tensor input = step.optionalInput(slot);
      Tensor weight = input == null ? null : flow.weight(input);
      if (input != null
          && isDifferentiable(input)
          && (dependent.contains(input.name()) || (weight != null && weight.type().isFloating()))) {
        slots.set(slot);
      }
    }
    return slots;
  }

  /** The inputs after these are running statistics, rotary tables, scales or settings. */
  private static int trainedInputs(Step step) {
    return switch (step.operator()) {
      case "BatchNormalization", "GroupQueryAttention" -> 3;
      case "QMoE" -> 2;
      case "RotaryEmbedding",
          "CastLike",
          "Resize",
          "Upsample",
          "MatMulNBits",
          "MatMulBnb4",
          "GatherBlockQuantized" ->
          1;
      default -> step.isAny(OpKind.QUANTIZE, OpKind.DEQUANTIZE) ? 1 : Integer.MAX_VALUE;
    };
  }

  /** What an unknown operator returns has no type, and may well have a gradient. */
  private static boolean isDifferentiable(Tensor tensor) {
    return tensor.type().isFloating() || tensor.shape() == null;
  }
}
