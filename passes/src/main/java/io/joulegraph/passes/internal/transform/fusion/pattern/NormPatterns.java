package io.joulegraph.passes.internal.transform.fusion.pattern;

import static io.joulegraph.passes.internal.transform.fusion.pattern.ReplacementBuilder.integer;
import static io.joulegraph.passes.internal.transform.fusion.pattern.ReplacementBuilder.real;

import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Steps;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.transform.pattern.ChainMatcher;
import io.joulegraph.passes.internal.transform.pattern.CompositePatterns;
import io.joulegraph.passes.internal.transform.pattern.OtherOperand;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;

/** Layer and RMS norms over the last axes. */
final class NormPatterns {
  private NormPatterns() {}

  static Optional<PatternMatch> layerNorm(ChainMatcher chain) {
    BooleanSupplier takeSquare =
        () -> {
          Tensor centred = chain.result();
          return (chain.takeFirstOfTwoReaders("Pow") || chain.takeFirstOfTwoReaders("Mul"))
              && squares(chain.last(), centred);
        };
    return CompositePatterns.layerNorm(
            chain, takeSquare, centred -> takeDivisionByRoot(chain, centred))
        .flatMap(fused -> asLayerNorm(chain, fused));
  }

  private static boolean squares(Step step, Tensor x) {
    return step.input(0).equals(x)
        && (step.is("Pow") ? OtherOperand.of(x, step).is(2) : step.input(1).equals(x));
  }

  static Optional<PatternMatch> layerNormWithCast(ChainMatcher chain) {
    return CompositePatterns.layerNormWithCast(chain).flatMap(fused -> asLayerNorm(chain, fused));
  }

  private static Optional<PatternMatch> asLayerNorm(ChainMatcher chain, Step fused) {
    return norm("LayerNorm", 17, chain, fused, CompositePatterns.lastAxesOf(chain.first()));
  }

  /** x / √(mean(x²) + ε), perhaps between two casts, then an optional weight. */
  static Optional<PatternMatch> rmsNorm(ChainMatcher chain) {
    Step square = chain.first();
    Tensor x = square.input(0);
    if (!squares(square, x) || !chain.take("ReduceMean")) {
      return Optional.empty();
    }
    int axes = CompositePatterns.lastAxesOf(chain.last());
    if (axes == 0 || !chain.takeWithScalar("Add") || !takeDivisionByRoot(chain, x)) {
      return Optional.empty();
    }
    Tensor source = takeCasts(chain, x);
    chain.takeWithParameter("Mul");
    return norm("RMSNorm", 23, chain, chain.asNorm("RMSNormalization", source, -axes), axes);
  }

  private static boolean takeDivisionByRoot(ChainMatcher chain, Tensor x) {
    if (chain.takeWithScalar("Pow")) {
      return chain.operand().is(-0.5) && chain.operand().isSecond() && chain.takeWith("Mul", x);
    }
    if (!chain.take("Sqrt")) {
      return false;
    }
    return chain.takeWith("Div", x)
        ? !chain.operand().isSecond()
        : CompositePatterns.takeReciprocal(chain) && chain.takeWith("Mul", x);
  }

  /** The operator computes in fp32 by itself. Returns what it then reads. */
  private static Tensor takeCasts(ChainMatcher chain, Tensor x) {
    Steps steps = chain.steps();
    Optional<Step> upcast =
        steps.producerStep(x).filter(step -> step.is("Cast") && x.type() == DataType.FLOAT);
    Tensor narrow = upcast.map(cast -> cast.input(0)).orElse(x);
    if (!narrow.type().isFloating()
        || narrow.type().bits() < 16
        || !chain.take(step -> step.is("Cast") && step.output().type() == narrow.type())) {
      return x;
    }
    boolean onlyHere =
        !steps.isGraphOutput(x)
            && steps.consumers(x).stream()
                .allMatch(reader -> reader == chain.start() || chain.taken().contains(reader));
    if (upcast.isPresent() && onlyHere) {
      chain.include(steps.producer(x).orElseThrow());
    }
    return narrow;
  }

  private static Optional<PatternMatch> norm(
      String name, int opset, ChainMatcher chain, Step fused, int axes) {
    boolean keepsShape = Tensors.sameShape(fused.input(0), fused.output());
    if (epsilon(chain).isEmpty() || !chain.isExact() || !keepsShape) {
      return Optional.empty();
    }
    return PatternMatch.of(name, chain, fused, onnx -> emit(onnx, opset, chain, fused, axes));
  }

  private static void emit(
      ReplacementBuilder onnx, int opset, ChainMatcher chain, Step fused, int axes) {
    Tensor x = fused.input(0);
    onnx.needsOpset(opset);
    onnx.requireFp32OrHalf(x);
    onnx.require(
        axes == 1 || chain.parameters().isEmpty(), "its weight covers only some of its axes");
    List<String> inputs = new ArrayList<>(List.of(x.name()));
    chain.parameters().forEach(parameter -> inputs.add(onnx.vector(parameter)));
    if (inputs.size() == 1) {
      int rank = Tensors.shape(x).rank();
      String one = onnx.scalar(1, x.type());
      inputs.add(onnx.prepare("Expand", one, onnx.sizes(x.name(), rank - axes, rank)));
    }
    var attributes = Map.of("axis", integer(-axes), "epsilon", real(epsilon(chain).orElseThrow()));
    onnx.run(fused.operator(), attributes, inputs.toArray(String[]::new));
  }

  /** The constant of the first Add. */
  private static OptionalDouble epsilon(ChainMatcher chain) {
    Stream<Step> taken = chain.taken().stream().map(chain.steps()::get);
    Step add = taken.filter(step -> step.is("Add")).findFirst().orElseThrow();
    return Tensors.scalar(add.input(add.input(0).isConstant() ? 0 : 1));
  }
}
