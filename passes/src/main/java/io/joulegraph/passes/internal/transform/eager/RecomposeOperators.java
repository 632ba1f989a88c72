package io.joulegraph.passes.internal.transform.eager;

import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.StepRewrite;
import io.joulegraph.passes.internal.ir.Steps;
import io.joulegraph.passes.internal.transform.pattern.ChainMatcher;
import io.joulegraph.passes.internal.transform.pattern.CompositePatterns;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * Puts together again the PyTorch operators that exporters write as several nodes, since each is
 * one kernel.
 */
public record RecomposeOperators() implements StepRewrite {
  @Override
  public List<Step> apply(Steps steps) {
    List<Step> restored = new ArrayList<>(steps.list());
    for (int index = 0; index < steps.size(); index++) {
      Step step = restored.get(index);
      if (!step.isKnown() || step.isAbsorbed() || step.isConstant()) {
        continue;
      }
      ChainMatcher chain = new ChainMatcher(steps, index);
      Optional<Step> whole =
          switch (step.operation().operator()) {
            case "MatMul" -> CompositePatterns.linear(chain);
            case "Erf" -> CompositePatterns.gelu(chain);
            case "Sigmoid", "HardSigmoid" -> CompositePatterns.swish(chain);
            case "Softplus" -> CompositePatterns.mish(chain);
            case "Sqrt" -> CompositePatterns.reciprocalRoot(chain);
            case "ReduceMean" -> CompositePatterns.layerNorm(chain);
            case "InstanceNormalization" -> CompositePatterns.groupNorm(chain);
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
