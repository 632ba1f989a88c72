package io.joulegraph.passes.internal.transform.backward;

import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.analysis.Dataflow;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.plan.ImpossiblePlan;
import io.joulegraph.passes.internal.plan.PlanKey;
import java.util.BitSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The tensors that have a gradient: those on a path from a trained weight to a result. */
public final class GradientFlow {
  private static final Set<String> FLAT =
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
  private final Set<String> flowing = new HashSet<>();
  private final Map<Integer, BitSet> inputs = new HashMap<>();

  /** Throws {@link ImpossiblePlan} if the model cannot be trained. */
  public GradientFlow(Dataflow flow) {
    this.flow = flow;
    List<Step> steps = flow.steps();
    for (int index = 0; index < steps.size(); index++) {
      Step step = steps.get(index);
      if (step.operation().operator().endsWith("Grad")
          || step.operation().operator().contains("Grad_")) {
        throw new ImpossiblePlan(
            PlanKey.MODE,
            "the model has a backward pass of its own, as at "
                + UserText.quote(step.node().name())
                + ". Estimate it with mode inference, or export the forward pass alone.");
      }
      if (flow.isActive(index) && !differentiable(step).isEmpty()) {
        Tensors.present(step.operation().outputs()).stream()
            .filter(GradientFlow::mayVary)
            .forEach(output -> dependent.add(output.name()));
      }
    }
    flow.program().outputs().values().stream()
        .map(Tensor::name)
        .filter(dependent::contains)
        .forEach(flowing::add);
    for (int index = steps.size() - 1; index >= 0; index--) {
      Step step = steps.get(index);
      if (flow.isActive(index)
          && Tensors.present(step.operation().outputs()).stream().anyMatch(this::hasGradient)) {
        BitSet slots = differentiable(step);
        inputs.put(index, slots);
        slots.stream().forEach(slot -> flowing.add(step.input(slot).name()));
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
    return flowing.contains(tensor.name());
  }

  /** The positions of the step's inputs that get a gradient from it. */
  BitSet inputs(int step) {
    return inputs.getOrDefault(step, new BitSet());
  }

  private BitSet differentiable(Step step) {
    BitSet slots = new BitSet();
    int count =
        FLAT.contains(step.operation().operator())
            ? 0
            : Math.min(step.operation().inputs().size(), trainedInputs(step));
    for (int slot = 0; slot < count; slot++) {
      Tensor input = step.operation().inputs().get(slot);
      Tensor weight = input == null ? null : flow.weight(input);
      if (input != null
          && mayVary(input)
          && (dependent.contains(input.name()) || (weight != null && weight.type().isFloating()))) {
        slots.set(slot);
      }
    }
    return slots;
  }

  /** The inputs after these are running statistics, tables of angles, scales or settings. */
  private static int trainedInputs(Step step) {
    return switch (step.operation().operator()) {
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
      default -> step.is(OpKind.QUANTIZE) || step.is(OpKind.DEQUANTIZE) ? 1 : Integer.MAX_VALUE;
    };
  }

  /** What an unknown operator returns has no type, and may well have a gradient. */
  private static boolean mayVary(Tensor tensor) {
    return tensor.type().isFloating() || tensor.shape() == null;
  }
}
