package io.joulegraph.passes.internal.transform.fusion.pattern;

import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Steps;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.transform.pattern.ChainMatcher;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** The table of patterns. A new one is a row here and the method that the row names. */
public final class FusionPatterns {
  private FusionPatterns() {}

  /** Every match in the program, in order. They may overlap. */
  public static List<PatternMatch> in(Steps steps) {
    List<PatternMatch> matches = new ArrayList<>();
    for (int index = 0; index < steps.size(); index++) {
      Step step = steps.get(index);
      if (!canStart(step)) {
        continue;
      }
      for (Function<ChainMatcher, Optional<PatternMatch>> pattern : startingAt(step.operator())) {
        pattern
            .apply(new ChainMatcher(steps, index))
            .filter(match -> isOneKernel(match, steps))
            .ifPresent(matches::add);
      }
    }
    return matches;
  }

  private static List<Function<ChainMatcher, Optional<PatternMatch>>> startingAt(String operator) {
    return switch (operator) {
      case "MatMul" ->
          List.of(LinearPatterns::linear, SiblingGemmPattern::find, AttentionPattern::find);
      case "Gemm" -> List.of(SiblingGemmPattern::find);
      case "Conv", "ConvTranspose" -> List.of(LinearPatterns::foldedBatchNorm);
      case "Erf" -> List.of(ActivationPatterns::gelu);
      case "Tanh" -> List.of(ActivationPatterns::tanhGelu);
      case "Sigmoid" -> List.of(ActivationPatterns::swish);
      case "HardSigmoid" -> List.of(ActivationPatterns::hardSwish);
      case "Softplus" -> List.of(ActivationPatterns::mish);
      case "ReduceMean" -> List.of(NormPatterns::layerNorm, NormPatterns::layerNormWithCast);
      case "Pow", "Mul" -> List.of(NormPatterns::rmsNorm);
      case "Neg" -> List.of(RotaryPattern::find);
      default -> List.of();
    };
  }

  static boolean canStart(Step step) {
    return step.isRewritable()
        && step.domain().isEmpty()
        && step.executions() > 0
        && step.output().type().isFloating()
        && Tensors.count(step.output()) > 0;
  }

  private static boolean isOneKernel(PatternMatch match, Steps steps) {
    long executions = steps.get(match.anchor()).executions();
    return match.members().stream()
        .map(steps::get)
        .allMatch(step -> step.domain().isEmpty() && step.executions() == executions);
  }
}
