package io.joulegraph.passes.internal.fusion.idiom;

import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.pattern.Chain;
import io.joulegraph.passes.internal.pattern.Composites;
import io.joulegraph.passes.internal.step.Step;
import io.joulegraph.passes.internal.step.Steps;
import io.joulegraph.passes.internal.step.Tensors;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Products of one tensor with several weights, as one product with the weights side by side. */
final class Siblings {
  private static final int MOST_READERS = 64;

  private Siblings() {}

  /** A product with its bias, if it has one, and what it must share with a sibling. */
  private record Linear(Chain chain, Step whole, List<Object> form) {}

  /** Matches at the first of the siblings. */
  static Optional<Match> find(Chain chain) {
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
      Tensors.present(each.whole().runs().inputs()).stream().skip(1).forEach(inputs::add);
      outputs.add(each.whole().output());
    }
    List<Step> products = all.stream().map(Linear::whole).toList();
    Step whole = chain.first().on(inputs, outputs);
    String name =
        all.size()
            + " x "
            + chain.first().runs().operator()
            + (isBiased(products.get(0)) ? " + bias" : "");
    return Optional.of(
        Match.of(name, chain, whole, asOne(products), draft -> spell(draft, products, whole)));
  }

  private static Optional<Linear> linear(Steps steps, int index, Tensor x) {
    Step product = steps.get(index);
    if (!(product.is("MatMul") || product.is("Gemm"))
        || !Idioms.canStart(product)
        || !product.input(0).equals(x)
        || Tensors.shape(x).rank() < 2
        || Tensors.shape(product.input(1)).rank() != 2
        || !Products.hasStoredParameters(product)) {
      return Optional.empty();
    }
    Chain chain = new Chain(steps, index);
    Optional<Step> biased =
        product.is("MatMul")
            ? Composites.linear(chain).filter(whole -> chain.isExact() && whole.input(2).fixed())
            : Optional.empty();
    Step whole = biased.orElse(product);
    if (biased.isEmpty()
        && isBiased(whole)
        && !Tensors.shape(whole.input(2)).equals(Shape.of(width(whole)))) {
      return Optional.empty();
    }
    List<Object> form =
        List.of(
            product.runs().operator(),
            product.runs().attributes(),
            isBiased(whole),
            product.input(1).type(),
            whole.output().type());
    return Optional.of(
        new Linear(biased.isPresent() ? chain : new Chain(steps, index), whole, form));
  }

  private static Step asOne(List<Step> products) {
    Step first = products.get(0);
    long width = products.stream().mapToLong(Siblings::width).reduce(0, Math::addExact);
    List<@Nullable Tensor> inputs =
        new ArrayList<>(List.of(first.input(0), widened(first.input(1), weightAxis(first), width)));
    if (isBiased(first)) {
      inputs.add(widened(first.input(2), -1, width));
    }
    return first.on(inputs, List.of(widened(first.output(), -1, width)));
  }

  private static Tensor widened(Tensor tensor, int axis, long width) {
    return Tensors.reshaped(tensor, Tensors.shape(tensor).with(axis, width));
  }

  private static void spell(Draft draft, List<Step> products, Step whole) {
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
        all = draft.run("Gemm", first.runs().attributes().byName(), x.name(), weight, bias);
      } else {
        String shape = Products.resultShape(draft, x, weight);
        all =
            draft.run(
                "Reshape",
                Products.keepingZeros(),
                Products.flatGemm(draft, x, weight, bias),
                shape);
      }
    } else {
      all =
          draft.run(first.runs().operator(), first.runs().attributes().byName(), x.name(), weight);
    }
    draft.needsOpset(13);
    draft.finish(
        whole,
        "Split",
        Map.of("axis", Draft.integer(-1)),
        all,
        draft.integers(products.stream().mapToLong(Siblings::width).toArray()));
  }

  private static boolean isBiased(Step product) {
    return Tensors.present(product.runs().inputs()).size() > 2;
  }

  private static int weightAxis(Step product) {
    return product.runs().attributes().integer("transB", 0) == 0 ? 1 : 0;
  }

  private static long width(Step product) {
    return Tensors.shape(product.output()).size(-1);
  }
}
