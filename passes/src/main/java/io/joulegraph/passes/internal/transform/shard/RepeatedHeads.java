package io.joulegraph.passes.internal.transform.shard;

import static io.joulegraph.passes.internal.transform.shard.axes.AxisLabels.NONE;
import static java.util.Objects.requireNonNull;

import io.joulegraph.cost.element.Collective;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.analysis.Dataflow;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.transform.shard.Partitioning.StepSharding;
import io.joulegraph.passes.internal.transform.shard.axes.AttentionAxes;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Tensor parallelism over more GPUs than there are KV heads. A head is never divided: each GPU
 * projects and caches the one that its queries read, so several hold the same.
 */
final class RepeatedHeads {
  private final Dataflow flow;
  private final int parts;
  private final Map<String, TensorSharding> shardings;

  /** By tensor, the columns that a GPU needs beyond its even share. */
  private final Map<String, Long> extraColumns = new HashMap<>();

  /** The shardings are those of the propagation under way. */
  RepeatedHeads(Dataflow flow, int parts, Map<String, TensorSharding> shardings) {
    this.flow = flow;
    this.parts = parts;
    this.shardings = shardings;
  }

  /**
   * A cache that a GEMM reads without splitting it into heads is one head, as a latent cache is.
   */
  void keepSingleHeadsWhole(Step step) {
    if (step.isAny(OpKind.MATRIX_PRODUCT, OpKind.GEMM, OpKind.EINSUM)) {
      for (Tensor input : step.inputs()) {
        TensorSharding given = shardings.get(input.name());
        if (given != null
            && given.permutable()
            && given.axis() >= Tensors.shape(input).rank() - 2
            && flow.caches().holdsPast(input)) {
          widen(input, Tensors.shape(input).size(given.axis()));
          shardings.remove(input.name());
        }
      }
    }
  }

  /** The number of KV heads that a reshape makes, if they are too few to divide; otherwise 0. */
  int tooFewHeads(Step reshape, TensorSharding given) {
    Shape from = reshape.inputShape(0);
    Shape to = reshape.outputShape();
    long heads = given.heads(from, to);
    if (heads == 0 && given.permutable() && given.axis() == from.rank() - 1 && to.count() > 0) {
      boolean splits =
          to.rank() > 0
              && from.size(-1) % to.size(-1) == 0
              && (to.size(-1) < from.size(-1) || (from.rank() == 3 && to.rank() == 4));
      heads = splits ? from.size(-1) / to.size(-1) : 0;
    }
    return isTooFew(heads) && flow.caches().attentionOperands().leadsToKeys(reshape.output())
        ? (int) heads
        : 0;
  }

  /** The sharding after such a reshape. A single head is not sharded at all. */
  @Nullable TensorSharding repeat(Step reshape, TensorSharding given, int heads) {
    Tensor input = reshape.input(0);
    widen(input, reshape.inputShape(0).size(given.axis()) / heads);
    if (heads == 1) {
      shardings.remove(input.name());
      return null;
    }
    return given
        .reshaped(reshape.inputShape(0), reshape.outputShape(), heads)
        .map(kept -> kept.withCopies(parts / heads))
        .orElse(null);
  }

  /** Records the shares of a sharded step that are not even, and the copies of its outputs. */
  void share(Step step, StepSharding split, TensorSharding followed) {
    boolean reshapes = step.is(OpKind.VIEW);
    int copies = followed.copies();
    boolean spans = reshapes;
    for (int slot = 0; slot < split.inputs().length; slot++) {
      TensorSharding given = shardingOn(step.optionalInput(slot), split.inputs()[slot]);
      if (given != null && !reshapes) {
        copies = Math.min(copies, given.copies());
        spans |= spans(step.input(slot), given) && !step.is(OpKind.ATTENTION);
      }
    }
    if (copies > 1 && repeatsForEachCopy(step, split.outputs()[0], copies)) {
      copies = 1;
      spans = true;
    }
    for (int slot = 0; slot < split.inputs().length; slot++) {
      Tensor input = step.optionalInput(slot);
      TensorSharding given = shardingOn(input, split.inputs()[slot]);
      if (input != null && split.inputs()[slot] != NONE) {
        int held =
            setShare(
                split, input, split.inputs()[slot], copies, given != null && spans(input, given));
        if (given != null && given.copies() < held) {
          sumGradients(split, input);
        }
      }
    }
    for (int slot = 0; slot < split.outputs().length; slot++) {
      Tensor output = step.operation().outputs().get(slot);
      if (output != null && split.outputs()[slot] != NONE) {
        int held = setShare(split, output, split.outputs()[slot], copies, spans);
        shardings.computeIfPresent(output.name(), (name, sharding) -> sharding.withCopies(held));
      }
    }
    if (step.is(OpKind.ATTENTION) && split.label() == AttentionAxes.HEADS) {
      sharePackedHeads(step, split);
    }
  }

  /**
   * Whether it repeats each head for its group of queries, so that every copy can make its own
   * part.
   */
  private boolean repeatsForEachCopy(Step step, int axis, int copies) {
    if (!step.isAny("Expand", "Tile") || axis == NONE || axis + 1 >= step.outputShape().rank()) {
      return false;
    }
    Shape result = step.outputShape();
    return result.size(axis) * copies == parts
        && result.size(axis + 1) % copies == 0
        && step.inputShape(0).rank() == result.rank()
        && step.inputShape(0).size(axis + 1) == 1;
  }

  /** Returns how many GPUs hold each part. */
  private int setShare(StepSharding split, Tensor tensor, int axis, int copies, boolean spans) {
    Shape shape = Tensors.shape(tensor);
    long size = shape.size(axis);
    int ways = parts / copies;
    if (size == 0 || size >= ways || ways % size != 0) {
      if (copies > 1) {
        split.shares().put(tensor.name(), shape.with(axis, (size + ways - 1) / ways));
      }
      return copies;
    }
    long rest = ways / size;
    if (spans && axis + 1 < shape.rank() && shape.size(axis + 1) % rest == 0) {
      split
          .shares()
          .put(tensor.name(), shape.with(axis, 1).with(axis + 1, shape.size(axis + 1) / rest));
      return copies;
    }
    split.shares().put(tensor.name(), shape.with(axis, 1));
    return (int) (parts / size);
  }

  /**
   * Fused attention takes keys and values as [batch, tokens, heads × size], or packed with the
   * queries.
   */
  private void sharePackedHeads(Step attention, StepSharding split) {
    long heads = attention.attributes().integer("kv_num_heads", 0);
    if (!isTooFew(heads)) {
      return;
    }
    boolean packed = attention.optionalInput(1) == null;
    long queryHeads = packed ? attention.attributes().integer("num_heads", 0) : 0;
    for (int slot : packed ? List.of(0) : List.of(1, 2)) {
      Tensor operand = attention.optionalInput(slot);
      if (operand != null && Tensors.shape(operand).rank() == 3) {
        Shape shape = Tensors.shape(operand);
        long columns =
            packed
                ? shape.size(2) / (queryHeads + 2 * heads) * (queryHeads / parts + 2)
                : shape.size(2) / heads;
        split.shares().put(operand.name(), shape.with(2, columns));
        TensorSharding given = shardingOn(operand, 2);
        if (given != null && given.copies() == 1) {
          widen(operand, columns);
          sumGradients(split, operand);
        }
      }
    }
  }

  /** Each GPU has only its own queries' part of a repeated head's gradient. */
  private static void sumGradients(StepSharding split, Tensor tensor) {
    long values = requireNonNull(split.shares().get(tensor.name())).count();
    split
        .collectives()
        .add(
            new CollectiveOp(
                CollectiveOp.Group.TENSOR,
                Collective.Kind.ALL_REDUCE,
                CollectiveOp.When.AFTER_BACKWARD,
                Tensors.bytes(tensor.type(), values),
                tensor));
  }

  private void widen(Tensor tensor, long columns) {
    long size = Tensors.shape(tensor).size(requireNonNull(shardings.get(tensor.name())).axis());
    extraColumns.merge(tensor.name(), columns - evenShare(size), Math::max);
  }

  /** Widens the steps that lead to repeated heads, back to the projection and its weight. */
  void widenProducers(Map<Integer, StepSharding> splits) {
    int[] steps = extraColumns.isEmpty() ? new int[0] : flow.activeSteps();
    for (int at = steps.length - 1; at >= 0; at--) {
      Step step = flow.step(steps[at]);
      StepSharding split = splits.get(steps[at]);
      long extra = 0;
      for (int slot = 0; split != null && slot < split.outputs().length; slot++) {
        Tensor output = step.operation().outputs().get(slot);
        if (output != null
            && split.outputs()[slot] != NONE
            && extraColumns.containsKey(output.name())) {
          extra += extraColumns.get(output.name());
          addColumns(split, output, split.outputs()[slot], extraColumns.get(output.name()));
        }
      }
      for (int slot = 0; split != null && extra > 0 && slot < split.inputs().length; slot++) {
        if (split.inputs()[slot] != NONE) {
          addColumns(split, step.input(slot), split.inputs()[slot], extra);
          // Keys and values may be two slices of one packed projection.
          extraColumns.merge(
              step.input(slot).name(), extra, step.is(OpKind.SLICE) ? Long::sum : Math::max);
        }
      }
    }
  }

  private void addColumns(StepSharding split, Tensor tensor, int axis, long extra) {
    Shape shape = Tensors.shape(tensor);
    long size = shape.size(axis);
    split.shares().put(tensor.name(), shape.with(axis, Math.min(size, evenShare(size) + extra)));
  }

  private long evenShare(long size) {
    return (size + parts - 1) / parts;
  }

  private boolean isTooFew(long heads) {
    return heads > 0 && heads < parts && parts % heads == 0;
  }

  /** Whether the sharding goes on into the next axis. */
  private boolean spans(Tensor tensor, TensorSharding sharding) {
    return Tensors.shape(tensor).size(sharding.axis()) < parts / sharding.copies();
  }

  private @Nullable TensorSharding shardingOn(@Nullable Tensor tensor, int axis) {
    TensorSharding given = tensor == null ? null : shardings.get(tensor.name());
    return given != null && given.axis() == axis ? given : null;
  }
}
