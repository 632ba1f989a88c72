package io.joulegraph.passes.internal.transform.fusion.pattern;

import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Steps;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.transform.pattern.ChainMatcher;
import io.joulegraph.passes.internal.transform.pattern.CompositePatterns;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Products of one tensor with several weights, as one product with the weights side by side. */
final class SiblingGemmPattern {
  private static final int MOST_READERS = 64;

  private SiblingGemmPattern() {}

  /** A product with its bias, if it has one, and what it must share with a sibling. */
  private record Linear(ChainMatcher chain, Step whole, List<Object> form) {}

  /** Matches at the first of the siblings. */
  static Optional<PatternMatch> find(ChainMatcher chain) {
    Steps steps = chain.steps();
    Tensor x = chain.first().input(0);
    Optional<Linear> own = linear(steps, chain.start(), x);
    if (own.isEmpty() || steps.consumers(x).size() > MOST_READERS) {
      return Optional.empty();
    }
    List<Linear> all =
        steps.consumers(x).stream()
            .flatMap(reader -> linear(steps, reader, x).stream())
            .filter(each -> each.form().equals(own.get().form()))
            .toList();
    if (all.size() < 2 || all.get(0).chain().start() != chain.start()) {
      return Optional.empty();
    }
    List<@Nullable Tensor> inputs = new ArrayList<>(List.of(x));
    List<@Nullable Tensor> outputs = new ArrayList<>();
    for (Linear each : all) {
      chain.include(each.chain().start());
      each.chain().taken().forEach(chain::include);
      Tensors.present(each.whole().operation().inputs()).stream().skip(1).forEach(inputs::add);
      outputs.add(each.whole().output());
    }
    List<Step> products = all.stream().map(Linear::whole).toList();
    Step whole = chain.first().withTensors(inputs, outputs);
    String name =
        all.size()
            + " x "
            + chain.first().operation().operator()
            + (isBiased(products.get(0)) ? " + bias" : "");
    return Optional.of(
        PatternMatch.of(
            name, chain, whole, asOne(products), draft -> spell(draft, products, whole)));
  }

  private static Optional<Linear> linear(Steps steps, int index, Tensor x) {
    Step product = steps.get(index);
    if (!(product.is("MatMul") || product.is("Gemm"))
        || !FusionPatterns.canStart(product)
        || !product.input(0).equals(x)
        || Tensors.shape(x).rank() < 2
        || Tensors.shape(product.input(1)).rank() != 2
        || !LinearPatterns.hasStoredParameters(product)) {
      return Optional.empty();
    }
    ChainMatcher chain = new ChainMatcher(steps, index);
    Optional<Step> biased =
        product.is("MatMul")
            ? CompositePatterns.linear(chain)
                .filter(whole -> chain.isExact() && whole.input(2).isConstant())
            : Optional.empty();
    Step whole = biased.orElse(product);
    if (biased.isEmpty()
        && isBiased(whole)
        && !Tensors.shape(whole.input(2)).equals(Shape.of(width(whole)))) {
      return Optional.empty();
    }
    List<Object> form =
        List.of(
            product.operation().operator(),
            product.operation().attributes(),
            isBiased(whole),
            product.input(1).type(),
            whole.output().type());
    return Optional.of(
        new Linear(biased.isPresent() ? chain : new ChainMatcher(steps, index), whole, form));
  }

  private static Step asOne(List<Step> products) {
    Step first = products.get(0);
    long width = products.stream().mapToLong(SiblingGemmPattern::width).reduce(0, Math::addExact);
    List<@Nullable Tensor> inputs =
        new ArrayList<>(List.of(first.input(0), widened(first.input(1), weightAxis(first), width)));
    if (isBiased(first)) {
      inputs.add(widened(first.input(2), -1, width));
    }
    return first.withTensors(inputs, List.of(widened(first.output(), -1, width)));
  }

  private static Tensor widened(Tensor tensor, int axis, long width) {
    return Tensors.reshaped(tensor, Tensors.shape(tensor).with(axis, width));
  }

  private static void spell(ReplacementBuilder draft, List<Step> products, Step whole) {
    Step first = products.get(0);
    Tensor x = first.input(0);
    String weight =
        draft.joined(
            weightAxis(first),
            products.stream().map(each -> each.input(1).name()).toArray(String[]::new));
    String all;
    if (isBiased(first)) {
      String bias =
          draft.joined(
              0, products.stream().map(each -> draft.vector(each.input(2))).toArray(String[]::new));
      if (Tensors.shape(x).rank() == 2) {
        all = draft.run("Gemm", first.operation().attributes().byName(), x.name(), weight, bias);
      } else {
        String shape = LinearPatterns.resultShape(draft, x, weight);
        all =
            draft.run(
                "Reshape",
                LinearPatterns.keepingZeros(),
                LinearPatterns.flatGemm(draft, x, weight, bias),
                shape);
      }
    } else {
      all =
          draft.run(
              first.operation().operator(),
              first.operation().attributes().byName(),
              x.name(),
              weight);
    }
    draft.needsOpset(13);
    draft.finish(
        whole,
        "Split",
        Map.of("axis", ReplacementBuilder.integer(-1)),
        all,
        draft.integers(products.stream().mapToLong(SiblingGemmPattern::width).toArray()));
  }

  private static boolean isBiased(Step product) {
    return Tensors.present(product.operation().inputs()).size() > 2;
  }

  private static int weightAxis(Step product) {
    return product.operation().attributes().integer("transB", 0) == 0 ? 1 : 0;
  }

  private static long width(Step product) {
    return Tensors.shape(product.output()).size(-1);
  }
}
