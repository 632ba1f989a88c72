package io.joulegraph.passes.internal.transform.fusion.pattern;

import io.joulegraph.graph.internal.Attributes;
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

/** x·cos + (−x₂, x₁)·sin, where x₁ and x₂ are the halves of x's last axis. */
final class RotaryPattern {
  /** How far back the tables are followed. */
  private static final int MOST_STEPS = 16;

  private RotaryPattern() {}

  /** From the Neg. */
  static Optional<PatternMatch> find(ChainMatcher chain) {
    Optional<Step> upper = chain.takeProducerOf(chain.first().input(0), "Slice");
    if (upper.isEmpty()
        || !chain.take("Concat")
        || !chain.operand().isSecond()
        || !joinsLastAxis(chain.last())) {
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
                .map(product -> OtherOperand.beside(x, product).tensor())
                .orElse(null);
    if (sin == null
        || cos == null
        || !Tensors.sameShape(x, chain.result())
        || chain.taken().contains(chain.steps().producer(sin).orElse(-1))) {
      return Optional.empty();
    }
    Step whole =
        chain
            .first()
            .withOperator(
                "RotaryEmbedding",
                OpKind.TRANSCENDENTAL,
                Attributes.NONE,
                List.of(x, cos, sin),
                chain.outputs());
    return Optional.of(
        PatternMatch.of(
            "rotary embedding", chain, whole, draft -> spell(draft, chain.steps(), whole)));
  }

  private static boolean joinsLastAxis(Step concat) {
    int rank = Tensors.shape(concat.output()).rank();
    return Math.floorMod(concat.operation().attributes().integer("axis", 0), rank) == rank - 1;
  }

  private static boolean isHalf(Step slice, Tensor x, int which) {
    Shape shape = Tensors.shape(x);
    long half = shape.size(-1) / 2;
    List<Long> starts = slice.integers("starts", 1);
    List<Long> axes = slice.integers("axes", 3);
    boolean stepsByOne =
        Tensors.present(slice.operation().inputs()).size() < 5
            || slice.integers("steps", 4).equals(List.of(1L));
    return slice.input(0).equals(x)
        && shape.size(-1) % 2 == 0
        && Tensors.shape(slice.output()).equals(shape.with(-1, half))
        && stepsByOne
        && axes.size() == 1
        && Math.floorMod(axes.get(0), shape.rank()) == shape.rank() - 1
        && (starts.equals(List.of(which * half)) || starts.equals(List.of((which - 2) * half)));
  }

  private static void spell(ReplacementBuilder draft, Steps steps, Step whole) {
    Tensor x = whole.input(0);
    Shape shape = Tensors.shape(x);
    draft.needsOpset(23);
    draft.reliesOnSizes();
    draft.requireSingleOrHalf(x);
    draft.require(shape.rank() == 4, "RotaryEmbedding takes [batch, heads, sequence, size]");
    String target =
        draft.joined(
            0,
            draft.sizes(x.name(), 0, 1),
            draft.sizes(x.name(), 2, 3),
            draft.integers(shape.size(-1) / 2));
    String cos =
        draft.prepare("Expand", halfTable(draft, steps, whole.input(1), shape.size(-1)), target);
    String sin =
        draft.prepare("Expand", halfTable(draft, steps, whole.input(2), shape.size(-1)), target);
    draft.finish(whole, "RotaryEmbedding", Map.of(), x.name(), cos, sin);
  }

  /** The operator takes one angle for each pair, and the same for every head. */
  private static String halfTable(ReplacementBuilder draft, Steps steps, Tensor table, long size) {
    Shape shape = Tensors.shape(table);
    draft.require(
        shape.rank() > 0 && shape.size(-1) == size && repeatsItsFirstHalf(steps, table),
        "the graph does not show that the halves of its tables are equal");
    draft.require(shape.rank() < 3 || shape.size(-3) == 1, "its tables differ between heads");
    String half =
        draft.prepare(
            "Slice", table.name(), draft.integers(0), draft.integers(size / 2), draft.integers(-1));
    return shape.rank() < 4 ? half : draft.prepare("Squeeze", half, draft.integers(1));
  }

  /** Follows a table back to Concat(a, a), through steps that treat all columns alike. */
  private static boolean repeatsItsFirstHalf(Steps steps, Tensor table) {
    Tensor tensor = table;
    for (int depth = 0; depth < MOST_STEPS && steps.producer(tensor).isPresent(); depth++) {
      Step step = steps.get(steps.producer(tensor).getAsInt());
      if (step.is("Concat")) {
        return joinsLastAxis(step)
            && step.operation().inputs().equals(List.of(step.input(0), step.input(0)));
      }
      if (!step.isKnown()
          || !step.operation().domain().isEmpty()
          || step.operation().inputs().isEmpty()) {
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
    return switch (step.operation().operator()) {
      case "Cos", "Sin", "Cast", "Identity", "Unsqueeze", "Squeeze", "Reshape", "Expand" -> true;
      case "Mul" -> OtherOperand.beside(source, step).scalar().isPresent();
      case "Gather" ->
          Math.floorMod(step.operation().attributes().integer("axis", 0), rank) < rank - 1;
      case "Slice" ->
          !step.integers("axes", 3).isEmpty()
              && step.integers("axes", 3).stream()
                  .allMatch(axis -> Math.floorMod(axis, rank) < rank - 1);
      default -> false;
    };
  }
}
