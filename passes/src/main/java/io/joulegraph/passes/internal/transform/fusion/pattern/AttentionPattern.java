package io.joulegraph.passes.internal.transform.fusion.pattern;

import io.joulegraph.graph.internal.Attribute;
import io.joulegraph.graph.internal.Attributes;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.transform.pattern.ChainMatcher;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** softmax(scale · Q·Kᵀ + mask) · V, as one kernel that never stores the scores. */
final class AttentionPattern {
  /** A fused kernel keeps a tile of each head in registers and shared memory. */
  private static final long LARGEST_HEAD = 256;

  private final ChainMatcher chain;
  private final AttentionScores scores;

  private AttentionPattern(ChainMatcher chain) {
    this.chain = chain;
    this.scores = new AttentionScores(chain);
  }

  /**
   * Keys or values before any rearranging.
   *
   * @param order the Transpose that brings them to [..., length, size]; empty if they are so
   * @param shape as the kernel sees them
   */
  private record Source(Tensor tensor, List<Long> order, Shape shape) {}

  /** From the first product. */
  static Optional<PatternMatch> find(ChainMatcher chain) {
    Step product = chain.first();
    int rank = Tensors.shape(product.output()).rank();
    boolean batched =
        (rank == 3 || rank == 4)
            && Tensors.shape(product.input(0)).rank() == rank
            && Tensors.shape(product.input(1)).rank() == rank;
    return batched ? new AttentionPattern(chain).match() : Optional.empty();
  }

  private Optional<PatternMatch> match() {
    if (!scores.takeToSecondProduct()) {
      return Optional.empty();
    }
    Tensor query = scores.unscaled(chain.first().input(0));
    Tensor values = chain.last().input(1);
    Source key = untransposed(scores.unscaled(chain.first().input(1)));
    Source value = new Source(values, List.of(), Tensors.shape(values));
    if (!fit(Tensors.shape(query), key.shape(), value.shape())) {
      return Optional.empty();
    }
    if (key.order().isEmpty()
        && sharedHeads(key).isPresent()
        && sharedHeads(key).equals(sharedHeads(value))) {
      return Optional.of(match(query, unrepeated(key), unrepeated(value)));
    }
    return Optional.of(match(query, key, value));
  }

  private PatternMatch match(Tensor query, Source key, Source value) {
    List<@Nullable Tensor> inputs = new ArrayList<>(List.of(query, key.tensor(), value.tensor()));
    inputs.addAll(scores.sideInputs());
    Step whole =
        chain
            .first()
            .withOperator("Attention", OpKind.ATTENTION, Attributes.NONE, inputs, chain.outputs());
    Step counted =
        whole.withTensors(
            List.of(
                byHead(query, Tensors.shape(query)),
                byHead(key.tensor(), key.shape()),
                byHead(value.tensor(), value.shape())),
            chain.outputs());
    return PatternMatch.of(
        "attention", chain, whole, counted, draft -> spell(draft, whole, key, value));
  }

  private boolean fit(Shape query, Shape key, Shape value) {
    return query.rank() == key.rank()
        && query.rank() == Tensors.shape(chain.first().output()).rank()
        && value.rank() == key.rank()
        && key.without(-1).equals(value.without(-1))
        && query.size(0) == key.size(0)
        && (query.rank() == 3 || query.size(1) == key.size(1) || key.size(1) == 1)
        && Tensors.shape(chain.result()).equals(query.with(-1, value.size(-1)))
        && Math.max(query.size(-1), value.size(-1)) <= LARGEST_HEAD
        && key.count() > 0;
  }

  private static Tensor byHead(Tensor tensor, Shape shape) {
    return Tensors.reshaped(tensor, shape.rank() == 4 ? shape : shape.inserting(1, 1));
  }

  private Source untransposed(Tensor transposed) {
    Shape given = Tensors.shape(transposed);
    Shape shape = given.with(-1, given.size(-2)).with(-2, given.size(-1));
    Optional<Tensor> flat = flatlyTransposed(transposed, shape);
    if (flat.isPresent()) {
      return new Source(flat.get(), List.of(), shape);
    }
    List<Long> unchanged = LongStream.range(0, given.rank()).boxed().toList();
    Optional<Step> transpose =
        chain
            .peekProducerOf(transposed, "Transpose")
            .filter(step -> step.operation().attributes().has("perm"));
    transpose.ifPresent(step -> chain.takeProducerOf(transposed, "Transpose"));
    List<Long> order =
        new ArrayList<>(
            transpose
                .map(step -> step.operation().attributes().integers("perm"))
                .orElse(unchanged));
    Collections.swap(order, given.rank() - 1, given.rank() - 2);
    return new Source(
        transpose.map(step -> step.input(0)).orElse(transposed),
        order.equals(unchanged) ? List.of() : order,
        shape);
  }

  /** The dynamo exporter merges batch and heads to transpose the keys, and parts them again. */
  private Optional<Tensor> flatlyTransposed(Tensor transposed, Shape key) {
    Optional<Step> transpose =
        chain
            .peekProducerOf(transposed, "Reshape")
            .flatMap(parted -> chain.peekProducerOf(parted.input(0), "Transpose"))
            .filter(
                step -> step.operation().attributes().integers("perm").equals(List.of(0L, 2L, 1L)));
    Optional<Step> merged =
        transpose
            .flatMap(step -> chain.peekProducerOf(step.input(0), "Reshape"))
            .filter(
                step ->
                    key.rank() == 4
                        && key.equals(step.input(0).shape())
                        && key.axes(2, 4).equals(Tensors.shape(step.output()).axes(1, 3)));
    if (merged.isPresent()) {
      chain.takeProducerOf(transposed, "Reshape");
      chain.takeProducerOf(transpose.orElseThrow().output(), "Transpose");
      chain.takeProducerOf(merged.get().output(), "Reshape");
    }
    return merged.map(step -> step.input(0));
  }

  /** The heads that are stored, where each is repeated for a group of queries. */
  private Optional<Long> sharedHeads(Source source) {
    Shape shape = source.shape();
    return chain
        .peekProducerOf(source.tensor(), "Reshape")
        .flatMap(reshape -> chain.peekProducerOf(reshape.input(0), "Expand"))
        .filter(expand -> shape.rank() == 4 && Tensors.shape(expand.input(0)).rank() == 5)
        .filter(
            expand -> {
              Shape stored = Tensors.shape(expand.input(0));
              Shape repeated = Tensors.shape(expand.output());
              return repeated.rank() == 5
                  && stored.equals(repeated.with(2, 1))
                  && stored.without(2).equals(shape.with(1, stored.size(1)));
            })
        .map(expand -> Tensors.shape(expand.input(0)).size(1));
  }

  private Source unrepeated(Source source) {
    Step reshape = chain.takeProducerOf(source.tensor(), "Reshape").orElseThrow();
    Tensor stored = chain.takeProducerOf(reshape.input(0), "Expand").orElseThrow().input(0);
    return new Source(stored, List.of(), Tensors.shape(stored).without(2));
  }

  private void spell(ReplacementBuilder draft, Step whole, Source key, Source value) {
    Tensor query = whole.input(0);
    Shape shape = Tensors.shape(query);
    draft.needsOpset(23);
    draft.reliesOnSizes();
    draft.requireSingleOrHalf(query);
    draft.require(value.tensor().type() == query.type(), "its values and queries differ in type");
    List<String> inputs =
        new ArrayList<>(
            List.of(
                operand(draft, new Source(query, List.of(), shape)),
                operand(draft, key),
                operand(draft, value)));
    // ONNX Runtime does not broadcast a mask over queries or keys.
    scores
        .mask(draft, query.type())
        .ifPresent(
            mask ->
                inputs.add(
                    draft.prepare(
                        "Expand",
                        mask,
                        draft.joined(
                            0,
                            draft.sizes(inputs.get(0), 2, 3),
                            draft.sizes(inputs.get(1), 2, 3)))));
    Map<String, Attribute> scale = Map.of("scale", ReplacementBuilder.real(scores.scale(draft)));
    if (shape.rank() == 4) {
      draft.finish(whole, "Attention", scale, inputs.toArray(String[]::new));
    } else {
      draft.finish(
          whole,
          "Squeeze",
          Map.of(),
          draft.run("Attention", scale, inputs.toArray(String[]::new)),
          draft.integers(1));
    }
  }

  private static String operand(ReplacementBuilder draft, Source source) {
    String value = source.tensor().name();
    if (!source.order().isEmpty()) {
      value = draft.run("Transpose", Map.of("perm", new Attribute.Integers(source.order())), value);
    }
    return switch (Tensors.shape(source.tensor()).rank()) {
      case 3 -> draft.run("Unsqueeze", Map.of(), value, draft.integers(1));
      case 5 -> draft.run("Squeeze", Map.of(), value, draft.integers(2));
      default -> value;
    };
  }
}
