package io.joulegraph.passes.internal.eager;

import io.joulegraph.passes.internal.pattern.Chain;
import io.joulegraph.passes.internal.pattern.Composites;
import io.joulegraph.passes.internal.step.Pass;
import io.joulegraph.passes.internal.step.Step;
import io.joulegraph.passes.internal.step.Steps;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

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
            case "MatMul" -> Composites.linear(chain);
            case "Erf" -> Composites.gelu(chain);
            case "Sigmoid", "HardSigmoid" -> Composites.swish(chain);
            case "Softplus" -> Composites.mish(chain);
            case "Sqrt" -> Composites.reciprocalRoot(chain);
            case "ReduceMean" -> Composites.layerNorm(chain);
            case "InstanceNormalization" -> Composites.groupNorm(chain);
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
}
