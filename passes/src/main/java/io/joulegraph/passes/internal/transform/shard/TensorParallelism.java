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
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Tensor parallelism. A product whose input is whole splits its weight by columns, and the largest
 * embedding table is split by rows; the rest follows by propagation.
 */
final class TensorParallelism implements ShardingPropagation.Seeds {
  private static final int LARGEST_SUGGESTED = 128;

  private final Dataflow flow;
  private final List<Optional<Attention>> attentions;
  private final int parts;
  private final long vocabulary;

  /** Tensors that were gathered because their heads do not divide, with the number of those. */
  private final Map<String, Long> undivided = new HashMap<>();

  private final List<String> repeated = new ArrayList<>();
  private String refusal = "";
  private boolean started;
  private boolean padded;
  private boolean splitsInLoop;
  private boolean repeatsAttention;

  private TensorParallelism(Dataflow flow, List<Optional<Attention>> attentions, int parts) {
    this.flow = flow;
    this.attentions = attentions;
    this.parts = parts;
    vocabulary = flow.steps().stream().mapToLong(this::tableRows).max().orElse(0);
  }

  /** The attentions are those of the steps, on whole tensors. */
  static Partitioning over(Dataflow flow, List<Optional<Attention>> attentions, int parts) {
    TensorParallelism splits = new TensorParallelism(flow, attentions, parts);
    Partitioning partition = splits.propagate();
    if (!splits.works()) {
      throw new ImpossiblePlan(
          PlanKey.TENSOR_PARALLEL_SIZE,
          "tensor_parallel_size "
              + parts
              + (splits.refusal.isEmpty()
                  ? " finds no weight with that many columns to split"
                  : splits.refusal)
              + ". These sizes work: "
              + suggestions(flow, attentions)
              + ".");
    }
    List<String> notes = new ArrayList<>(partition.repeating(splits.repeated, "tensor").notes());
    if (splits.padded) {
      notes.add("Weights whose size is no multiple of tensor_parallel_size are padded to one.");
    }
    if (splits.splitsInLoop) {
      notes.add(
          "Weights are split inside a loop. If a state must be gathered between its iterations, that is not counted.");
    }
    return new Partitioning(parts, partition.splits(), notes);
  }

  /** A size that escapes the heads only because every GPU repeats the attention is no remedy. */
  private static String suggestions(Dataflow flow, List<Optional<Attention>> attentions) {
    return IntStream.rangeClosed(1, LARGEST_SUGGESTED)
        .filter(size -> size == 1 || splitsHeads(flow, attentions, size))
        .mapToObj(Integer::toString)
        .collect(Collectors.joining(", "));
  }

  private static boolean splitsHeads(
      Dataflow flow, List<Optional<Attention>> attentions, int parts) {
    TensorParallelism splits = new TensorParallelism(flow, attentions, parts);
    splits.propagate();
    return splits.works() && !splits.repeatsAttention;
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
      return split(AxisLabels.SUMMED, vocabulary);
    }
    if (step.is(OpKind.ATTENTION)) {
      started = true;
      return AttentionAxes.HEADS;
    }
    if (!step.isGemmLike() || step.operation().inputs().size() < 2) {
      return NONE;
    }
    boolean block = step.is(OpKind.MIXTURE_OF_EXPERTS) && !step.is("GroupedMatMul");
    int slot = block ? 2 : Dataflow.secondOperand(step);
    Tensor weight = step.input(slot);
    for (int axis = 0; weight.isConstant() && axis < Tensors.shape(weight).rank(); axis++) {
      int name = axes.name(slot, axis);
      if (name != NONE && axes.inInputs(name)[0] == NONE) {
        return split(name, Tensors.shape(weight).size(axis));
      }
    }
    return NONE;
  }

  private int split(int name, long size) {
    if (size < parts) {
      return NONE;
    }
    started = true;
    padded |= size % parts != 0;
    return name;
  }

  private long tableRows(Step step) {
    boolean looksUp =
        (step.is("Gather") || step.is("GatherBlockQuantized"))
            && !step.isConstant()
            && flow.weight(step.input(0)) != null
            && Tensors.shape(step.input(0)).rank() == 2
            && step.operation().attributes().integer("axis", 0) == 0;
    return looksUp ? Tensors.shape(step.input(0)).size(0) : 0;
  }

  @Override
  public void undivided(Step step, long heads) {
    if (heads > 0) {
      undivided.put(step.output().name(), heads);
    }
  }

  @Override
  public void visited(int index, Step step, int name) {
    splitsInLoop |=
        name != NONE
            && step.isGemmLike()
            && step.operation().executions() > 1
            && Tensors.present(step.operation().inputs()).stream().anyMatch(Tensor::isConstant);
    if (name == NONE && step.isGemmLike()) {
      repeated.add(step.node().name());
      repeatsAttention |= Dataflow.isAttention(step);
    }
    attentions
        .get(index)
        .ifPresent(
            attention -> {
              requireDivided(step, attention.heads(), true);
              requireDivided(step, attention.keyValueHeads(), false);
            });
    List<Tensor> inputs =
        undivided.isEmpty() ? List.of() : Tensors.present(step.operation().inputs());
    for (int slot = 0; slot < inputs.size(); slot++) {
      Long heads = undivided.get(inputs.get(slot).name());
      if (heads != null && Dataflow.isAttention(step)) {
        requireDivided(step, areHeads(step, heads) ? heads : 1, slot == 0);
      } else if (heads != null && !step.isGemmLike()) {
        Tensors.present(step.operation().outputs())
            .forEach(output -> undivided.put(output.name(), heads));
      }
    }
  }

  /** With a single head, what was counted is the sections of packed queries, keys and values. */
  private static boolean areHeads(Step attention, long counted) {
    Shape result = Tensors.shape(attention.output());
    return !attention.is(OpKind.MATRIX_PRODUCT)
        || result.rank() != 4
        || result.size(1) > 1
        || counted != 3;
  }

  /** Several GPUs may share a head of keys and values, but not one of queries. */
  private void requireDivided(Step step, long heads, boolean queries) {
    if (refusal.isEmpty() && heads % parts != 0 && (queries || parts % heads != 0)) {
      refusal =
          " does not divide the "
              + heads
              + (queries ? " attention head" : " key-value head")
              + (heads == 1 ? " at " : "s at ")
              + UserText.quote(step.node().name());
    }
  }
}
