package io.joulegraph.passes.internal.transform.eager;

import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.StepRewrite;
import io.joulegraph.passes.internal.ir.Steps;
import io.joulegraph.passes.internal.transform.pattern.ChainMatcher;
import io.joulegraph.passes.internal.transform.pattern.CompositePatterns;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Recomposes the PyTorch operators that exporters decompose, since each runs as one kernel. */
public record RecomposeOperators() implements StepRewrite {
  @Override
  public List<Step> apply(Steps steps) {
    List<Step> rewritten = new ArrayList<>(steps.list());
    for (int index = 0; index < steps.size(); index++) {
      Step step = rewritten.get(index);
      if (!step.isRewritable()) {
        continue;
      }
      ChainMatcher chain = new ChainMatcher(steps, index);
      Optional<Step> composite =
          switch (step.operator()) {
            case "MatMul" -> CompositePatterns.linear(chain);
            case "Erf" -> CompositePatterns.gelu(chain);
            case "Sigmoid", "HardSigmoid" -> CompositePatterns.swish(chain);
            case "Softplus" -> CompositePatterns.mish(chain);
            case "Sqrt" -> CompositePatterns.rsqrt(chain);
            case "ReduceMean" -> CompositePatterns.layerNorm(chain);
            case "InstanceNormalization" -> CompositePatterns.groupNorm(chain);
            default -> Optional.empty();
          };
      if (composite.isPresent()
          && chain.taken().stream().noneMatch(part -> rewritten.get(part).isAbsorbed())) {
        rewritten.set(index, composite.get());
        for (int part : chain.taken()) {
          rewritten.set(
              part,
              steps.get(part).absorbed("PyTorch runs it in the kernel of " + step.node().name()));
        }
      }
    }
    return rewritten;
  }
}
