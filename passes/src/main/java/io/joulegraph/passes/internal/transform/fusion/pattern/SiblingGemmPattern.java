package io.joulegraph.passes.internal.transform.fusion.pattern;

import static io.joulegraph.passes.internal.transform.fusion.pattern.ReplacementBuilder.integer;

import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.program.OpKind;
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

/**
 * Horizontal fusion: GEMMs that share an input, such as Q, K and V, become one GEMM with
 * concatenated weights.
 */
final class SiblingGemmPattern {
  private static final int MAX_READERS = 64;

  private SiblingGemmPattern() {}

  /** A GEMM with its bias, if it has one, and what it must share with a sibling. */
  private record Linear(ChainMatcher chain, Step fused, List<Object> signature) {}

  /** Matches at the first of the siblings. */
  static Optional<PatternMatch> find(ChainMatcher chain) {
    Steps steps = chain.steps();
    Tensor x = chain.first().input(0);
    Optional<Linear> own = linear(steps, chain.start(), x);
    List<Integer> readers = own.isEmpty() ? List.of() : readers(steps, x);
    if (own.isEmpty() || readers.size() > MAX_READERS) {
      return Optional.empty();
    }
    List<Linear> all =
        readers.stream()
            .flatMap(reader -> linear(steps, reader, x).stream())
            .filter(each -> each.signature().equals(own.get().signature()))
            .toList();
    if (all.size() < 2 || all.get(0).chain().start() != chain.start()) {
      return Optional.empty();
    }
    List<@Nullable Tensor> inputs = new ArrayList<>(List.of(x));
    List<@Nullable Tensor> outputs = new ArrayList<>();
    for (Linear each : all) {
      chain.include(each.chain().start());
      each.chain().taken().forEach(chain::include);
      each.fused().inputs().stream().skip(1).forEach(inputs::add);
      outputs.add(each.fused().output());
    }
    List<Step> gemms = all.stream().map(Linear::fused).toList();
    Step fused = chain.first().withTensors(inputs, outputs);
    String name =
        all.size() + " x " + chain.first().operator() + (isBiased(gemms.get(0)) ? " + bias" : "");
    return PatternMatch.of(name, chain, fused, concatenated(gemms), onnx -> emit(onnx, gemms));
  }

  /**
   * Of x and of its equal views, in order. Exporters flatten a tensor anew for each Gemm that reads
   * it.
   */
  private static List<Integer> readers(Steps steps, Tensor x) {
    List<Integer> views = viewed(steps, x).map(steps::consumers).orElse(List.of());
    if (views.size() < 2 || views.size() > MAX_READERS) {
      return steps.consumers(x);
    }
    return views.stream()
        .map(steps::get)
        .filter(step -> step.is(OpKind.VIEW) && holdsSame(steps, x, step.output()))
        .flatMap(view -> steps.consumers(view.output()).stream())
        .distinct()
        .sorted()
        .toList();
  }

  private static Optional<Tensor> viewed(Steps steps, Tensor tensor) {
    return steps
        .producerStep(tensor)
        .filter(step -> step.isAny("Reshape", "Flatten"))
        .map(step -> step.input(0));
  }

  private static boolean holdsSame(Steps steps, Tensor x, Tensor other) {
    return x.equals(other)
        || (Tensors.sameShape(x, other)
            && viewed(steps, x).isPresent()
            && viewed(steps, x).equals(viewed(steps, other)));
  }

  private static Optional<Linear> linear(Steps steps, int index, Tensor x) {
    Step gemm = steps.get(index);
    if (!gemm.isAny("MatMul", "Gemm")
        || !FusionPatterns.canStart(gemm)
        || !holdsSame(steps, x, gemm.input(0))
        || Tensors.shape(x).rank() < 2
        || gemm.inputShape(1).rank() != 2
        || !LinearPatterns.hasConstantParameters(gemm)) {
      return Optional.empty();
    }
    ChainMatcher chain = new ChainMatcher(steps, index);
    Optional<Step> biased =
        gemm.is("MatMul")
            ? CompositePatterns.linear(chain)
                .filter(fused -> chain.isExact() && fused.input(2).isConstant())
            : Optional.empty();
    Step fused = biased.orElse(gemm);
    if (biased.isEmpty()
        && isBiased(fused)
        && !fused.inputShape(2).equals(Shape.of(width(fused)))) {
      return Optional.empty();
    }
    List<Object> form =
        List.of(
            gemm.operator(),
            gemm.attributes(),
            isBiased(fused),
            gemm.input(1).type(),
            fused.output().type());
    return Optional.of(
        new Linear(biased.isPresent() ? chain : new ChainMatcher(steps, index), fused, form));
  }

  private static Step concatenated(List<Step> gemms) {
    Step first = gemms.get(0);
    long width = gemms.stream().mapToLong(SiblingGemmPattern::width).reduce(0, Math::addExact);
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

  private static void emit(ReplacementBuilder onnx, List<Step> gemms) {
    Step first = gemms.get(0);
    String weight =
        onnx.concat(
            weightAxis(first),
            gemms.stream().map(each -> each.input(1).name()).toArray(String[]::new));
    String all;
    if (isBiased(first)) {
      String[] biases =
          gemms.stream().map(each -> onnx.vector(each.input(2))).toArray(String[]::new);
      all = LinearPatterns.gemm(onnx, first, weight, onnx.concat(0, biases));
    } else {
      all = onnx.run(first.operator(), first.attributes().byName(), first.input(0).name(), weight);
    }
    onnx.needsOpset(13);
    if (gemms.stream().anyMatch(each -> !each.input(0).equals(first.input(0)))) {
      onnx.reliesOnSizes();
    }
    String widths = onnx.integers(gemms.stream().mapToLong(SiblingGemmPattern::width).toArray());
    onnx.run("Split", Map.of("axis", integer(-1)), all, widths);
  }

  private static boolean isBiased(Step gemm) {
    return gemm.inputs().size() > 2;
  }

  private static int weightAxis(Step gemm) {
    return gemm.attributes().integer("transB", 0) == 0 ? 1 : 0;
  }

  private static long width(Step gemm) {
    return gemm.outputShape().size(-1);
  }
}
