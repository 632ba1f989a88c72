package io.joulegraph.passes.internal.transform.fusion.pattern;

import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Steps;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.transform.pattern.ChainMatcher;
import io.joulegraph.passes.internal.transform.pattern.OtherOperand;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Rotary embedding: x·cos + (−x₂, x₁)·sin, where x₁ and x₂ are the halves of x's last axis. */
final class RotaryPattern {
  /** How far back the sine and cosine tables are traced. */
  private static final int MAX_STEPS = 16;

  private RotaryPattern() {}

  /** From the Neg. */
  static Optional<PatternMatch> find(ChainMatcher chain) {
    Optional<Step> upper = chain.takeProducerOf(chain.first().input(0), "Slice");
    if (upper.isEmpty()
        || !chain.take("Concat")
        || !chain.operand().isSecond()
        || !chain.last().isOnLastAxis(0)) {
      return Optional.empty();
    }
    Tensor x = upper.get().input(0);
    Optional<Step> lower = chain.takeProducerOf(chain.last().input(1), "Slice");
    if (lower.isEmpty()
        || !isHalf(lower.get(), x, 0)
        || !isHalf(upper.get(), x, 1)
        || !chain.take("Mul")) {
      return Optional.empty();
    }
    Tensor sin = chain.operand().tensor();
    Tensor straight = chain.take("Add") ? chain.operand().tensor() : null;
    Tensor cos =
        straight == null
            ? null
            : chain
                .takeProducerOf(straight, "Mul")
                .filter(product -> product.operation().inputs().contains(x))
                .map(product -> OtherOperand.of(x, product).tensor())
                .orElse(null);
    if (sin == null
        || cos == null
        || !Tensors.sameShape(x, chain.result())
        || chain.taken().contains(chain.steps().producer(sin).orElse(-1))) {
      return Optional.empty();
    }
    Step fused = chain.as("RotaryEmbedding", OpKind.TRANSCENDENTAL, List.of(x, cos, sin));
    return PatternMatch.of(
        "rotary embedding", chain, fused, onnx -> emit(onnx, chain.steps(), fused));
  }

  private static boolean isHalf(Step slice, Tensor x, int which) {
    Shape shape = Tensors.shape(x);
    long half = shape.size(-1) / 2;
    List<Long> starts = slice.integers("starts", 1);
    List<Long> axes = slice.integers("axes", 3);
    boolean stepsByOne =
        slice.inputs().size() < 5 || slice.integers("steps", 4).equals(List.of(1L));
    return slice.input(0).equals(x)
        && shape.size(-1) % 2 == 0
        && slice.outputShape().equals(shape.with(-1, half))
        && stepsByOne
        && axes.size() == 1
        && Math.floorMod(axes.get(0), shape.rank()) == shape.rank() - 1
        && (starts.equals(List.of(which * half)) || starts.equals(List.of((which - 2) * half)));
  }

  private static void emit(ReplacementBuilder onnx, Steps steps, Step fused) {
    Tensor x = fused.input(0);
    Shape shape = Tensors.shape(x);
    onnx.needsOpset(23);
    onnx.reliesOnSizes();
    onnx.requireFp32OrHalf(x);
    onnx.require(shape.rank() == 4, "RotaryEmbedding takes [batch, heads, sequence, size]");
    String target =
        onnx.concat(
            0,
            onnx.sizes(x.name(), 0, 1),
            onnx.sizes(x.name(), 2, 3),
            onnx.integers(shape.size(-1) / 2));
    String cos =
        onnx.prepare("Expand", halfTable(onnx, steps, fused.input(1), shape.size(-1)), target);
    String sin =
        onnx.prepare("Expand", halfTable(onnx, steps, fused.input(2), shape.size(-1)), target);
    onnx.run("RotaryEmbedding", Map.of(), x.name(), cos, sin);
  }

  /** The operator takes one angle for each pair, and the same for every head. */
  private static String halfTable(ReplacementBuilder onnx, Steps steps, Tensor table, long size) {
    Shape shape = Tensors.shape(table);
    onnx.require(
        shape.rank() > 0 && shape.size(-1) == size && repeatsItsFirstHalf(steps, table),
        "the graph does not show that the halves of its tables are equal");
    onnx.require(shape.rank() < 3 || shape.size(-3) == 1, "its tables differ between heads");
    String half =
        onnx.prepare(
            "Slice", table.name(), onnx.integers(0), onnx.integers(size / 2), onnx.integers(-1));
    return shape.rank() < 4 ? half : onnx.prepare("Squeeze", half, onnx.integers(1));
  }

  /** Follows a table back to Concat(a, a), through steps that treat all columns alike. */
  private static boolean repeatsItsFirstHalf(Steps steps, Tensor table) {
    Tensor tensor = table;
    for (int depth = 0; depth < MAX_STEPS && steps.producer(tensor).isPresent(); depth++) {
      Step step = steps.producerStep(tensor).orElseThrow();
      if (step.is("Concat")) {
        return step.isOnLastAxis(0)
            && step.operation().inputs().equals(List.of(step.input(0), step.input(0)));
      }
      if (!step.isKnown() || !step.domain().isEmpty() || step.inputCount() == 0) {
        return false;
      }
      Tensor source = step.input(step.is("Mul") && Tensors.isConstantScalar(step.input(0)) ? 1 : 0);
      Shape shape = Tensors.shape(source);
      if (shape.rank() == 0
          || shape.size(-1) != Tensors.shape(table).size(-1)
          || !keepsColumns(step, source)) {
        return false;
      }
      tensor = source;
    }
    return false;
  }

  private static boolean keepsColumns(Step step, Tensor source) {
    int rank = Tensors.shape(source).rank();
    return switch (step.operator()) {
      case "Cos", "Sin", "Cast", "Identity", "Unsqueeze", "Squeeze", "Reshape", "Expand" -> true;
      case "Mul" -> OtherOperand.of(source, step).scalar().isPresent();
      case "Gather" -> !step.isOnLastAxis(0);
      case "Slice" ->
          !step.integers("axes", 3).isEmpty()
              && step.integers("axes", 3).stream()
                  .allMatch(axis -> Math.floorMod(axis, rank) < rank - 1);
      default -> false;
    };
  }
}
