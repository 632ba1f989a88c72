package io.joulegraph.passes.internal.transform.fusion.pattern;

import static io.joulegraph.passes.internal.transform.fusion.pattern.ReplacementBuilder.integer;

import io.joulegraph.graph.internal.Attributes;
import io.joulegraph.graph.internal.DataType;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.transform.pattern.ChainMatcher;
import io.joulegraph.passes.internal.transform.pattern.CompositePatterns;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/** A bias that folds into a GEMM, and a batch norm that folds into a convolution. */
final class LinearPatterns {
  private LinearPatterns() {}

  static Optional<PatternMatch> linear(ChainMatcher chain) {
    Step fused = CompositePatterns.linear(chain).orElse(null);
    if (fused == null || !chain.isExact() || fused.inputShape(0).rank() < 2) {
      return Optional.empty();
    }
    return PatternMatch.of(
        "MatMul + bias",
        chain,
        fused,
        onnx -> gemm(onnx, fused, fused.input(1).name(), onnx.vector(fused.input(2))));
  }

  /** Emits the step as a Gemm. That takes only matrices, so leading axes are flattened for it. */
  static String gemm(ReplacementBuilder onnx, Step step, String weight, String bias) {
    String x = step.input(0).name();
    int rank = step.inputShape(0).rank();
    if (rank == 2) {
      return onnx.run("Gemm", step.attributes().byName(), x, weight, bias);
    }
    String shape = onnx.concat(0, onnx.sizes(x, 0, -1), onnx.sizes(weight, 1, 2));
    String rows = onnx.run("Flatten", Map.of("axis", integer(rank - 1)), x);
    String result = onnx.run("Gemm", Map.of(), rows, weight, bias);
    // Without allowzero, a size of 0 would mean "copy this axis".
    return onnx.run("Reshape", Map.of("allowzero", integer(1)), result, shape);
  }

  /** With s = γ / √(σ² + ε), the weight becomes w·s and the bias (b − μ)·s + β. */
  static Optional<PatternMatch> foldedBatchNorm(ChainMatcher chain) {
    Step convolution = chain.first();
    if (!hasConstantParameters(convolution) || !chain.take(LinearPatterns::isFrozenBatchNorm)) {
      return Optional.empty();
    }
    Step norm = chain.last();
    Step fused =
        convolution.withTensors(
            List.of(convolution.input(0), convolution.input(1), norm.input(2)),
            List.of(norm.output()));
    String name = convolution.operator() + " + BatchNorm";
    return PatternMatch.of(name, chain, fused, onnx -> fold(onnx, convolution, norm));
  }

  private static boolean isFrozenBatchNorm(Step step) {
    Attributes attributes = step.attributes();
    return step.is("BatchNormalization")
        && hasConstantParameters(step)
        && step.outputs().size() == 1
        && attributes.integer("training_mode", 0) == 0
        && attributes.integer("spatial", 1) == 1;
  }

  static boolean hasConstantParameters(Step step) {
    return step.inputs().stream().skip(1).allMatch(Tensor::isConstant);
  }

  private static void fold(ReplacementBuilder onnx, Step convolution, Step norm) {
    boolean transposed = convolution.is("ConvTranspose");
    onnx.require(
        !transposed || convolution.attributes().integer("group", 1) == 1,
        "the weight of a grouped ConvTranspose has no axis of output channels");
    Tensor weight = convolution.input(1);
    DataType wide = weight.type() == DataType.DOUBLE ? DataType.DOUBLE : DataType.FLOAT;
    Function<Tensor, String> widened = tensor -> onnx.cast(tensor.name(), tensor.type(), wide);
    String epsilon = onnx.scalar(norm.attributes().real("epsilon", 1e-5), wide);
    String deviation =
        onnx.prepare("Sqrt", onnx.prepare("Add", widened.apply(norm.input(4)), epsilon));
    String scale = onnx.prepare("Div", widened.apply(norm.input(1)), deviation);

    long[] channels = new long[Tensors.shape(weight).rank()];
    Arrays.fill(channels, 1);
    channels[transposed ? 1 : 0] = Tensors.count(norm.input(1));
    String scaled =
        onnx.prepare(
            "Mul", widened.apply(weight), onnx.prepare("Reshape", scale, onnx.integers(channels)));

    boolean biased = convolution.inputs().size() > 2;
    String mean = widened.apply(norm.input(3));
    String excess = biased ? onnx.prepare("Sub", mean, widened.apply(convolution.input(2))) : mean;
    String bias =
        onnx.prepare("Sub", widened.apply(norm.input(2)), onnx.prepare("Mul", excess, scale));
    onnx.run(
        convolution.operator(),
        convolution.attributes().byName(),
        convolution.input(0).name(),
        onnx.cast(scaled, wide, weight.type()),
        onnx.cast(bias, wide, weight.type()));
  }
}
