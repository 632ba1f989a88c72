package io.joulegraph.passes.internal.transform.fusion.pattern;

import io.joulegraph.graph.internal.Attribute;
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

/** What folds into a product's own weight and bias. */
final class LinearPatterns {
  private LinearPatterns() {}

  static Optional<PatternMatch> linear(ChainMatcher chain) {
    return CompositePatterns.linear(chain)
        .filter(whole -> chain.isExact() && Tensors.shape(whole.input(0)).rank() >= 2)
        .map(
            whole ->
                PatternMatch.of(
                    "MatMul + bias",
                    chain,
                    whole,
                    draft -> {
                      String bias = draft.vector(whole.input(2));
                      Tensor x = whole.input(0);
                      if (Tensors.shape(x).rank() == 2) {
                        draft.finish(
                            whole, "Gemm", Map.of(), x.name(), whole.input(1).name(), bias);
                      } else {
                        String weight = whole.input(1).name();
                        String shape = resultShape(draft, x, weight);
                        draft.finish(
                            whole,
                            "Reshape",
                            keepingZeros(),
                            flatGemm(draft, x, weight, bias),
                            shape);
                      }
                    }));
  }

  /** Gemm takes matrices alone, so the leading axes of x are merged. */
  static String flatGemm(ReplacementBuilder draft, Tensor x, String weight, String bias) {
    String rows =
        draft.run(
            "Flatten",
            Map.of("axis", ReplacementBuilder.integer(Tensors.shape(x).rank() - 1)),
            x.name());
    return draft.run("Gemm", Map.of(), rows, weight, bias);
  }

  static String resultShape(ReplacementBuilder draft, Tensor x, String weight) {
    return draft.joined(0, draft.sizes(x.name(), 0, -1), draft.sizes(weight, 1, 2));
  }

  /** Without it, a Reshape takes an empty axis for one to copy. */
  static Map<String, Attribute> keepingZeros() {
    return Map.of("allowzero", ReplacementBuilder.integer(1));
  }

  /** With s = γ / √(σ² + ε), the weight becomes w·s and the bias (b − μ)·s + β. */
  static Optional<PatternMatch> foldedBatchNorm(ChainMatcher chain) {
    Step convolution = chain.first();
    if (!hasStoredParameters(convolution) || !chain.take(LinearPatterns::isFrozenBatchNorm)) {
      return Optional.empty();
    }
    Step norm = chain.last();
    Step whole =
        convolution.withTensors(
            List.of(convolution.input(0), convolution.input(1), norm.input(2)),
            List.of(norm.output()));
    return Optional.of(
        PatternMatch.of(
            convolution.operation().operator() + " + BatchNorm",
            chain,
            whole,
            draft -> fold(draft, convolution, norm, whole)));
  }

  private static boolean isFrozenBatchNorm(Step step) {
    Attributes attributes = step.operation().attributes();
    return step.is("BatchNormalization")
        && hasStoredParameters(step)
        && Tensors.present(step.operation().outputs()).size() == 1
        && attributes.integer("training_mode", 0) == 0
        && attributes.integer("spatial", 1) == 1;
  }

  static boolean hasStoredParameters(Step step) {
    return Tensors.present(step.operation().inputs()).stream().skip(1).allMatch(Tensor::isConstant);
  }

  private static void fold(ReplacementBuilder draft, Step convolution, Step norm, Step whole) {
    boolean transposed = convolution.is("ConvTranspose");
    draft.require(
        !transposed || convolution.operation().attributes().integer("group", 1) == 1,
        "the weight of a grouped ConvTranspose has no axis of output channels");
    Tensor weight = convolution.input(1);
    DataType wide = weight.type() == DataType.DOUBLE ? DataType.DOUBLE : DataType.FLOAT;
    Function<Tensor, String> widened = tensor -> draft.cast(tensor.name(), tensor.type(), wide);
    String epsilon = draft.scalar(norm.operation().attributes().real("epsilon", 1e-5), wide);
    String deviation =
        draft.prepare("Sqrt", draft.prepare("Add", widened.apply(norm.input(4)), epsilon));
    String scale = draft.prepare("Div", widened.apply(norm.input(1)), deviation);

    long[] channels = new long[Tensors.shape(weight).rank()];
    Arrays.fill(channels, 1);
    channels[transposed ? 1 : 0] = Tensors.count(norm.input(1));
    String scaled =
        draft.prepare(
            "Mul",
            widened.apply(weight),
            draft.prepare("Reshape", scale, draft.integers(channels)));

    boolean biased = Tensors.present(convolution.operation().inputs()).size() > 2;
    String mean = widened.apply(norm.input(3));
    String excess = biased ? draft.prepare("Sub", mean, widened.apply(convolution.input(2))) : mean;
    String bias =
        draft.prepare("Sub", widened.apply(norm.input(2)), draft.prepare("Mul", excess, scale));
    draft.finish(
        whole,
        convolution.operation().operator(),
        convolution.operation().attributes().byName(),
        convolution.input(0).name(),
        draft.cast(scaled, wide, weight.type()),
        draft.cast(bias, wide, weight.type()));
  }
}
