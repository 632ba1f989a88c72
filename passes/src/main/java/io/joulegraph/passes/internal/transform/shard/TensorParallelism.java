package io.joulegraph.passes.internal.transform.shard;

import static io.joulegraph.passes.internal.transform.shard.axes.AxisLabels.NONE;

import io.joulegraph.cost.element.Attention;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.analysis.Dataflow;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.plan.ImpossiblePlan;
import io.joulegraph.passes.internal.plan.PlanKey;
import io.joulegraph.passes.internal.transform.shard.axes.AttentionAxes;
import io.joulegraph.passes.internal.transform.shard.axes.AxisLabels;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Tensor parallelism. A GEMM with a replicated input is column-parallel, and the largest embedding
 * table is sharded by rows; the rest follows by propagation.
 */
final class TensorParallelism implements ShardingPropagation.Seeds {
  private static final int MAX_SUGGESTED = 128;

  private final Dataflow flow;
  private final Map<Integer, Attention> attentions;
  private final int parts;
  private final long vocabulary;

  /** Tensors that were gathered because their heads do not divide, with the number of those. */
  private final Map<String, Long> indivisible = new HashMap<>();

  private final List<String> replicated = new ArrayList<>();
  private String refusal = "";
  private boolean started;
  private boolean padded;
  private boolean splitsInLoop;
  private boolean replicatesAttention;

  private TensorParallelism(Dataflow flow, Map<Integer, Attention> attentions, int parts) {
    this.flow = flow;
    this.attentions = attentions;
    this.parts = parts;
    vocabulary = flow.steps().stream().mapToLong(this::tableRows).max().orElse(0);
  }

  /** The attentions are by step, on global tensors. */
  static Partitioning over(Dataflow flow, Map<Integer, Attention> attentions, int parts) {
    TensorParallelism splits = new TensorParallelism(flow, attentions, parts);
    Partitioning partition = splits.propagate();
    if (!splits.works()) {
      String why =
          splits.refusal.isEmpty()
              ? "finds no weight with that many columns to split"
              : splits.refusal;
      throw new ImpossiblePlan(
          PlanKey.TENSOR_PARALLEL_SIZE,
          () ->
              "tensor_parallel_size %s %s. These sizes work: %s."
                  .formatted(parts, why, suggestions(flow, attentions)));
    }
    List<String> notes =
        new ArrayList<>(partition.notingReplicated(splits.replicated, "tensor").notes());
    if (splits.padded) {
      notes.add("Weights whose size is no multiple of tensor_parallel_size are padded to one.");
    }
    if (splits.splitsInLoop) {
      notes.add(
          "Weights are split inside a loop. If a state must be gathered between its iterations, that is not counted.");
    }
    return new Partitioning(parts, partition.byStep(), notes);
  }

  /** The degrees that work, leaving out those that do only by replicating attention. */
  private static String suggestions(Dataflow flow, Map<Integer, Attention> attentions) {
    return IntStream.rangeClosed(1, MAX_SUGGESTED)
        .filter(size -> size == 1 || splitsHeads(flow, attentions, size))
        .mapToObj(Integer::toString)
        .collect(Collectors.joining(", "));
  }

  private static boolean splitsHeads(Dataflow flow, Map<Integer, Attention> attentions, int parts) {
    TensorParallelism splits = new TensorParallelism(flow, attentions, parts);
    splits.propagate();
    return splits.works() && !splits.replicatesAttention;
  }

  private boolean works() {
    return started && refusal.isEmpty();
  }

  private Partitioning propagate() {
    return ShardingPropagation.run(flow, parts, CollectiveOp.Group.TENSOR, Map.of(), this);
  }

  @Override
  public int start(Step step, AxisLabels axes) {
    if (vocabulary > 0 && tableRows(step) == vocabulary) {
      return split(AxisLabels.CONTRACTED, vocabulary);
    }
    if (step.is(OpKind.ATTENTION)) {
      started = true;
      return AttentionAxes.HEADS;
    }
    if (!step.isGemmLike() || step.inputCount() < 2) {
      return NONE;
    }
    boolean block = step.is(OpKind.MIXTURE_OF_EXPERTS) && !step.is("GroupedMatMul");
    int slot = block ? 2 : step.secondOperand();
    Tensor weight = step.input(slot);
    for (int axis = 0; weight.isConstant() && axis < Tensors.shape(weight).rank(); axis++) {
      int label = axes.label(slot, axis);
      if (label != NONE && axes.inInputs(label)[0] == NONE) {
        return split(label, Tensors.shape(weight).size(axis));
      }
    }
    return NONE;
  }

  private int split(int label, long size) {
    if (size < parts) {
      return NONE;
    }
    started = true;
    padded |= size % parts != 0;
    return label;
  }

  private long tableRows(Step step) {
    boolean looksUp =
        (step.isAny("Gather", "GatherBlockQuantized"))
            && !step.isConstant()
            && flow.weight(step.input(0)) != null
            && step.inputShape(0).rank() == 2
            && step.attributes().integer("axis", 0) == 0;
    return looksUp ? step.inputShape(0).size(0) : 0;
  }

  @Override
  public void indivisibleHeads(Step step, long heads) {
    if (heads > 0) {
      indivisible.put(step.output().name(), heads);
    }
  }

  @Override
  public void visited(int index, Step step, int label) {
    splitsInLoop |=
        label != NONE
            && step.isGemmLike()
            && step.executions() > 1
            && step.inputs().stream().anyMatch(Tensor::isConstant);
    if (label == NONE && step.isGemmLike()) {
      replicated.add(step.node().name());
      replicatesAttention |= Dataflow.isAttention(step);
    }
    Attention attention = attentions.get(index);
    if (attention != null) {
      requireDivisible(step, attention.heads(), true);
      requireDivisible(step, attention.keyValueHeads(), false);
    }
    List<Tensor> inputs = indivisible.isEmpty() ? List.of() : step.inputs();
    for (int slot = 0; slot < inputs.size(); slot++) {
      Long heads = indivisible.get(inputs.get(slot).name());
      if (heads != null && Dataflow.isAttention(step)) {
        requireDivisible(step, areHeads(step, heads) ? heads : 1, slot == 0);
      } else if (heads != null && !step.isGemmLike()) {
        step.outputs().forEach(output -> indivisible.put(output.name(), heads));
      }
    }
  }

  /** With a single head, what was counted is the sections of packed queries, keys and values. */
  private static boolean areHeads(Step attention, long counted) {
    Shape result = attention.outputShape();
    return !attention.is(OpKind.MATRIX_PRODUCT)
        || result.rank() != 4
        || result.size(1) > 1
        || counted != 3;
  }

  /** A KV head may be replicated over several GPUs, but a query head may not. */
  private void requireDivisible(Step step, long heads, boolean queries) {
    if (refusal.isEmpty() && heads % parts != 0 && (queries || parts % heads != 0)) {
      String kind = (queries ? "attention head" : "key-value head") + (heads == 1 ? "" : "s");
      refusal =
          "does not divide the %s %s at %s"
              .formatted(heads, kind, UserText.quote(step.node().name()));
    }
  }
}
