package io.joulegraph.passes.internal.transform.fusion.pattern;

import static io.joulegraph.passes.internal.transform.fusion.pattern.ReplacementBuilder.real;

import io.joulegraph.graph.internal.Attribute;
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
  private static final long MAX_HEAD_SIZE = 256;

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

  /** From the first GEMM. */
  static Optional<PatternMatch> find(ChainMatcher chain) {
    Step gemm = chain.first();
    int rank = gemm.outputShape().rank();
    boolean batched =
        (rank == 3 || rank == 4)
            && gemm.inputShape(0).rank() == rank
            && gemm.inputShape(1).rank() == rank;
    return batched ? new AttentionPattern(chain).match() : Optional.empty();
  }

  private Optional<PatternMatch> match() {
    if (!scores.takeToSecondGemm()) {
      return Optional.empty();
    }
    Tensor query = scores.unscaled(chain.first().input(0));
    Tensor values = chain.last().input(1);
    Source key = untransposed(scores.unscaled(chain.first().input(1)));
    Source value = new Source(values, List.of(), Tensors.shape(values));
    if (!shapesFit(Tensors.shape(query), key.shape(), value.shape())) {
      return Optional.empty();
    }
    if (key.order().isEmpty()
        && groupedKvHeads(key).isPresent()
        && groupedKvHeads(key).equals(groupedKvHeads(value))) {
      return match(query, unrepeated(key), unrepeated(value));
    }
    return match(query, key, value);
  }

  private Optional<PatternMatch> match(Tensor query, Source key, Source value) {
    List<@Nullable Tensor> inputs = new ArrayList<>(List.of(query, key.tensor(), value.tensor()));
    inputs.addAll(scores.sideInputs());
    Step fused = chain.as("Attention", OpKind.ATTENTION, inputs);
    Step priced =
        fused.withTensors(
            List.of(
                byHead(query, Tensors.shape(query)),
                byHead(key.tensor(), key.shape()),
                byHead(value.tensor(), value.shape())),
            chain.outputs());
    return PatternMatch.of(
        "attention", chain, fused, priced, onnx -> emit(onnx, query, key, value));
  }

  private boolean shapesFit(Shape query, Shape key, Shape value) {
    return query.rank() == key.rank()
        && query.rank() == chain.first().outputShape().rank()
        && value.rank() == key.rank()
        && key.without(-1).equals(value.without(-1))
        && query.size(0) == key.size(0)
        && (query.rank() == 3 || query.size(1) == key.size(1) || key.size(1) == 1)
        && Tensors.shape(chain.result()).equals(query.with(-1, value.size(-1)))
        && Math.max(query.size(-1), value.size(-1)) <= MAX_HEAD_SIZE
        && key.count() > 0;
  }

  private static Tensor byHead(Tensor tensor, Shape shape) {
    return Tensors.reshaped(tensor, shape.rank() == 4 ? shape : shape.inserting(1, 1));
  }

  private Source untransposed(Tensor transposed) {
    Shape given = Tensors.shape(transposed);
    Shape shape = given.with(-1, given.size(-2)).with(-2, given.size(-1));
    Optional<Tensor> flat = transposedAs3d(transposed, shape);
    if (flat.isPresent()) {
      return new Source(flat.get(), List.of(), shape);
    }
    List<Long> unchanged = LongStream.range(0, given.rank()).boxed().toList();
    Optional<Step> transpose =
        chain.peekProducerOf(transposed, "Transpose").filter(step -> step.attributes().has("perm"));
    transpose.ifPresent(step -> chain.takeProducerOf(transposed, "Transpose"));
    List<Long> order =
        new ArrayList<>(
            transpose.map(step -> step.attributes().integers("perm")).orElse(unchanged));
    Collections.swap(order, given.rank() - 1, given.rank() - 2);
    return new Source(
        transpose.map(step -> step.input(0)).orElse(transposed),
        order.equals(unchanged) ? List.of() : order,
        shape);
  }

  /** The dynamo exporter merges batch and heads to transpose the keys, then splits them again. */
  private Optional<Tensor> transposedAs3d(Tensor transposed, Shape key) {
    Optional<Step> transpose =
        chain
            .peekProducerOf(transposed, "Reshape")
            .flatMap(parted -> chain.peekProducerOf(parted.input(0), "Transpose"))
            .filter(step -> step.attributes().integers("perm").equals(List.of(0L, 2L, 1L)));
    Optional<Step> merged =
        transpose
            .flatMap(step -> chain.peekProducerOf(step.input(0), "Reshape"))
            .filter(
                step ->
                    key.rank() == 4
                        && key.equals(step.input(0).shape())
                        && key.axes(2, 4).equals(step.outputShape().axes(1, 3)));
    if (merged.isPresent()) {
      chain.takeProducerOf(transposed, "Reshape");
      chain.takeProducerOf(transpose.orElseThrow().output(), "Transpose");
      chain.takeProducerOf(merged.get().output(), "Reshape");
    }
    return merged.map(step -> step.input(0));
  }

  /** The number of KV heads, where grouped-query attention repeats each with an Expand. */
  private Optional<Long> groupedKvHeads(Source source) {
    Step expand =
        chain
            .peekProducerOf(source.tensor(), "Reshape")
            .flatMap(reshape -> chain.peekProducerOf(reshape.input(0), "Expand"))
            .orElse(null);
    if (expand == null || source.shape().rank() != 4 || expand.outputShape().rank() != 5) {
      return Optional.empty();
    }
    Shape stored = expand.inputShape(0);
    boolean repeats =
        stored.equals(expand.outputShape().with(2, 1))
            && stored.without(2).equals(source.shape().with(1, stored.size(1)));
    return repeats ? Optional.of(stored.size(1)) : Optional.empty();
  }

  private Source unrepeated(Source source) {
    Step reshape = chain.takeProducerOf(source.tensor(), "Reshape").orElseThrow();
    Tensor stored = chain.takeProducerOf(reshape.input(0), "Expand").orElseThrow().input(0);
    return new Source(stored, List.of(), Tensors.shape(stored).without(2));
  }

  private void emit(ReplacementBuilder onnx, Tensor query, Source key, Source value) {
    Shape shape = Tensors.shape(query);
    onnx.needsOpset(23);
    onnx.reliesOnSizes();
    onnx.requireFp32OrHalf(query);
    onnx.require(value.tensor().type() == query.type(), "its values and queries differ in type");
    List<String> inputs =
        new ArrayList<>(
            List.of(
                operand(onnx, new Source(query, List.of(), shape)),
                operand(onnx, key),
                operand(onnx, value)));
    // ONNX Runtime does not broadcast a mask over queries or keys.
    Optional<String> mask = scores.mask(onnx, query.type());
    if (mask.isPresent()) {
      String lengths =
          onnx.concat(0, onnx.sizes(inputs.get(0), 2, 3), onnx.sizes(inputs.get(1), 2, 3));
      inputs.add(onnx.prepare("Expand", mask.get(), lengths));
    }
    Map<String, Attribute> scale = Map.of("scale", real(scores.scale(onnx)));
    String result = onnx.run("Attention", scale, inputs.toArray(String[]::new));
    if (shape.rank() == 3) {
      onnx.run("Squeeze", Map.of(), result, onnx.integers(1));
    }
  }

  private static String operand(ReplacementBuilder onnx, Source source) {
    String value = source.tensor().name();
    if (!source.order().isEmpty()) {
      value = onnx.run("Transpose", Map.of("perm", new Attribute.Integers(source.order())), value);
    }
    return switch (Tensors.shape(source.tensor()).rank()) {
      case 3 -> onnx.run("Unsqueeze", Map.of(), value, onnx.integers(1));
      case 5 -> onnx.run("Squeeze", Map.of(), value, onnx.integers(2));
      default -> value;
    };
  }
}
