package io.joulegraph.passes.internal.transform.fusion.pattern;

import static io.joulegraph.passes.internal.transform.fusion.pattern.ReplacementBuilder.real;

import io.joulegraph.graph.internal.Attribute;
import io.joulegraph.graph.internal.Attributes;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.transform.pattern.ChainMatcher;
import io.joulegraph.passes.internal.transform.pattern.CompositePatterns;
import io.joulegraph.passes.internal.transform.pattern.OtherOperand;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;

/** Activation functions. One that only resembles them is left to fuse as an elementwise chain. */
final class ActivationPatterns {
  private ActivationPatterns() {}

  static Optional<PatternMatch> gelu(ChainMatcher chain) {
    return activation(chain, CompositePatterns.gelu(chain), "Gelu", 20, Map.of());
  }

  /** x · ½ · (1 + tanh(√(2/π) · (x + 0.044715·x³))). */
  static Optional<PatternMatch> tanhGelu(ChainMatcher chain) {
    Optional<Step> sum =
        chain
            .takeScalingOf(chain.first().input(0))
            .flatMap(inner -> chain.takeProducerOf(inner, "Add"));
    chain.expect(chain.operand().scalesBy(Math.sqrt(2 / Math.PI)));
    if (sum.isEmpty()) {
      return Optional.empty();
    }
    // The cubic term is made from x, so it comes later.
    int side = position(chain, sum.get().input(0)) < position(chain, sum.get().input(1)) ? 0 : 1;
    Tensor x = sum.get().input(side);
    Optional<Tensor> cube = chain.takeScalingOf(sum.get().input(1 - side));
    if (cube.isEmpty() || !chain.operand().scalesBy(0.044715) || !takeCube(chain, cube.get(), x)) {
      return Optional.empty();
    }
    Attribute tanh = new Attribute.Texts(List.of("tanh"));
    return activation(
        chain, CompositePatterns.geluGate(chain, x), "Gelu", 20, Map.of("approximate", tanh));
  }

  private static int position(ChainMatcher chain, Tensor tensor) {
    return chain.steps().producer(tensor).orElse(-1);
  }

  private static boolean takeCube(ChainMatcher chain, Tensor cube, Tensor x) {
    Optional<Step> power = chain.takeProducerOf(cube, "Pow");
    if (power.isPresent()) {
      return power.get().input(0).equals(x) && OtherOperand.of(x, power.get()).is(3);
    }
    return chain
        .takeProducerOf(cube, "Mul")
        .filter(product -> product.operation().inputs().contains(x))
        .flatMap(product -> Optional.ofNullable(OtherOperand.of(x, product).tensor()))
        .flatMap(square -> chain.takeProducerOf(square, "Mul"))
        .filter(square -> square.operation().inputs().equals(List.of(x, x)))
        .isPresent();
  }

  /** x · σ(α·x). */
  static Optional<PatternMatch> swish(ChainMatcher chain) {
    Optional<Step> plain = CompositePatterns.swish(chain);
    if (plain.isPresent()) {
      return activation(chain, plain, "Swish", 24, Map.of());
    }
    Optional<Tensor> x = chain.takeScalingOf(chain.first().input(0));
    OptionalDouble alpha = chain.operand().factor();
    if (x.isEmpty() || alpha.isEmpty() || !chain.takeWith("Mul", x.get())) {
      return Optional.empty();
    }
    Optional<Step> fused = Optional.of(chain.asUnary("Swish", x.get()));
    return activation(chain, fused, "Swish", 24, Map.of("alpha", real(alpha.getAsDouble())));
  }

  static Optional<PatternMatch> hardSwish(ChainMatcher chain) {
    Attributes slope = chain.first().attributes();
    chain.expect(
        Math.abs(6 * slope.real("alpha", 0.2) - 1) < 1e-6 && slope.real("beta", 0.5) == 0.5);
    Optional<Step> fused =
        CompositePatterns.swish(chain)
            .map(step -> chain.as("HardSwish", OpKind.ARITHMETIC, step.operation().inputs()));
    return activation(chain, fused, "HardSwish", 14, Map.of());
  }

  static Optional<PatternMatch> mish(ChainMatcher chain) {
    return activation(chain, CompositePatterns.mish(chain), "Mish", 18, Map.of());
  }

  private static Optional<PatternMatch> activation(
      ChainMatcher chain,
      Optional<Step> found,
      String operator,
      int opset,
      Map<String, Attribute> attributes) {
    Step fused = found.orElse(null);
    // A scalar of a higher rank would add axes to the result.
    if (fused == null || !chain.isExact() || !Tensors.sameShape(fused.input(0), fused.output())) {
      return Optional.empty();
    }
    return PatternMatch.of(
        operator,
        chain,
        fused,
        onnx -> {
          onnx.needsOpset(opset);
          onnx.requireFp32OrHalf(fused.output());
          onnx.run(operator, attributes, fused.input(0).name());
        });
  }
}
