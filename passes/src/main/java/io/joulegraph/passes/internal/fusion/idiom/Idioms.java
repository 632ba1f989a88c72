package io.joulegraph.passes.internal.fusion.idiom;

import io.joulegraph.passes.internal.pattern.Chain;
import io.joulegraph.passes.internal.step.Step;
import io.joulegraph.passes.internal.step.Steps;
import io.joulegraph.passes.internal.step.Tensors;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** The table of idioms. A new one is a row here and the method that the row names. */
public final class Idioms {
  private Idioms() {}

  /** Every match in the program, in order. They may overlap. */
  public static List<Match> in(Steps steps) {
    List<Match> matches = new ArrayList<>();
    for (int index = 0; index < steps.size(); index++) {
      Step step = steps.get(index);
      if (!canStart(step)) {
        continue;
      }
      for (Function<Chain, Optional<Match>> idiom : startingAt(step.runs().operator())) {
        idiom
            .apply(new Chain(steps, index))
            .filter(match -> isOneKernel(match, steps))
            .ifPresent(matches::add);
      }
    }
    return matches;
  }

  private static List<Function<Chain, Optional<Match>>> startingAt(String operator) {
    return switch (operator) {
      case "MatMul" -> List.of(Products::linear, Siblings::find, Attention::find);
      case "Gemm" -> List.of(Siblings::find);
      case "Conv", "ConvTranspose" -> List.of(Products::foldedBatchNorm);
      case "Erf" -> List.of(Activations::gelu);
      case "Tanh" -> List.of(Activations::tanhGelu);
      case "Sigmoid" -> List.of(Activations::swish);
      case "HardSigmoid" -> List.of(Activations::hardSwish);
      case "Softplus" -> List.of(Activations::mish);
      case "ReduceMean" -> List.of(Norms::layerNorm, Norms::layerNormWithCast);
      case "Pow", "Mul" -> List.of(Norms::rootMeanSquare);
      case "Neg" -> List.of(Rotary::find);
      default -> List.of();
    };
  }

  static boolean canStart(Step step) {
    return step.isKnown()
        && !step.isAbsorbed()
        && !step.isFixed()
        && step.runs().domain().isEmpty()
        && step.runs().executions() > 0
        && step.output().type().isFloating()
        && Tensors.count(step.output()) > 0;
  }

  private static boolean isOneKernel(Match match, Steps steps) {
    long executions = steps.get(match.lead()).runs().executions();
    return match.members().stream()
        .map(steps::get)
        .allMatch(step -> step.runs().domain().isEmpty() && step.runs().executions() == executions);
  }
}
