package io.joulegraph.passes.internal.eager;

import io.joulegraph.graph.internal.Attribute;
import io.joulegraph.graph.internal.Attributes;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.program.Family;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.step.Pass;
import io.joulegraph.passes.internal.step.Step;
import io.joulegraph.passes.internal.step.Steps;
import io.joulegraph.passes.internal.step.Tensors;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * Puts together again the PyTorch operators that exporters write as several nodes, since each is
 * one kernel.
 */
public record RestoreOperators() implements Pass {
  @Override
  public List<Step> apply(Steps steps) {
    List<Step> restored = new ArrayList<>(steps.list());
    for (int index = 0; index < steps.size(); index++) {
      Step step = restored.get(index);
      if (!step.isKnown() || step.isAbsorbed() || step.isFixed()) {
        continue;
      }
      Chain chain = new Chain(steps, index);
      Optional<Step> whole =
          switch (step.runs().operator()) {
            case "MatMul" -> linear(chain);
            case "Erf" -> gelu(chain);
            case "Sigmoid", "HardSigmoid" ->
                when(
                    chain.takeWith("Mul", step.input(0)),
                    () -> chain.asFormula("Swish", step.input(0)));
            case "Softplus" ->
                when(
                    chain.take("Tanh") && chain.takeWith("Mul", step.input(0)),
                    () -> chain.asFormula("Mish", step.input(0)));
            case "Sqrt" ->
                when(
                    chain.take("Reciprocal") || chain.takeWithScalar("Div"),
                    () -> chain.asFormula("Sqrt", step.input(0)));
            case "ReduceMean" -> layerNorm(chain);
            case "InstanceNormalization" -> groupNorm(chain);
            default -> Optional.empty();
          };
      if (whole.isPresent()
          && chain.taken().stream().noneMatch(part -> restored.get(part).isAbsorbed())) {
        restored.set(index, whole.get());
        for (int part : chain.taken()) {
          restored.set(
              part,
              steps.get(part).absorbed("PyTorch runs it in the kernel of " + step.node().name()));
        }
      }
    }
    return restored;
  }

  private static Optional<Step> linear(Chain chain) {
    Step product = chain.first();
    return when(
        Tensors.shape(product.input(1)).rank() == 2 && chain.takeWithParameter("Add"),
        () -> product.on(chain.withParameters(product.runs().inputs()), chain.outputs()));
  }

  /** x · ½ · (1 + erf(x / √2)), with the factors in any order. */
  private static Optional<Step> gelu(Chain chain) {
    Optional<Tensor> x = chain.takeScalingOf(chain.first().input(0));
    if (x.isEmpty() || !chain.takeWithScalar("Add")) {
      return Optional.empty();
    }
    boolean halved = chain.takeWithScalar("Mul");
    boolean complete =
        chain.takeWith("Mul", x.get())
            ? halved || chain.takeWithScalar("Mul")
            : chain.takeWithScaled("Mul", x.get());
    return when(complete, () -> chain.asFormula("Gelu", x.get()));
  }

  /** (x − mean) / √(mean((x − mean)²) + ε), then an optional weight and bias. */
  private static Optional<Step> layerNorm(Chain chain) {
    Step mean = chain.first();
    Tensor x = mean.input(0);
    if (!chain.takeWith("Sub", x)) {
      return Optional.empty();
    }
    Tensor centred = chain.result();
    if (!(chain.takeFirstOfTwoReaders("Pow")
        && chain.take("ReduceMean")
        && chain.takeWithScalar("Add")
        && chain.take("Sqrt")
        && chain.takeWith("Div", centred))) {
      return Optional.empty();
    }
    takeAffine(chain);
    Shape shape = Tensors.shape(x);
    int axis = 0;
    while (shape.count(0, axis) < Tensors.count(mean.output())) {
      axis++;
    }
    // Statistics over anything but the last axes come from code that really runs step by step.
    Attributes attributes =
        new Attributes(Map.of("axis", new Attribute.Integers(List.of((long) axis))));
    return when(
        Tensors.shape(mean.output()).rank() == shape.rank()
            && Tensors.shape(mean.output()).count(axis, shape.rank()) == 1,
        () ->
            mean.running(
                "LayerNormalization",
                Family.NORMALIZE,
                attributes,
                chain.withParameters(List.of(x)),
                chain.outputs()));
  }

  /** An instance norm over the groups, reshaped back, then a weight and a bias. */
  private static Optional<Step> groupNorm(Chain chain) {
    Step norm = chain.first();
    return when(
        chain.take("Reshape") && takeAffine(chain),
        () -> norm.on(chain.withParameters(norm.runs().inputs()), chain.outputs()));
  }

  private static boolean takeAffine(Chain chain) {
    return chain.takeWithParameter("Mul") && chain.takeWithParameter("Add");
  }

  private static Optional<Step> when(boolean matched, Supplier<Step> whole) {
    return matched ? Optional.of(whole.get()) : Optional.empty();
  }
}
