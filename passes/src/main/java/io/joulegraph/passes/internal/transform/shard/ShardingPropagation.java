package io.joulegraph.passes.internal.transform.shard;

import static io.joulegraph.passes.internal.transform.shard.axes.AxisLabels.NONE;

import io.joulegraph.cost.element.Collective.Kind;
import io.joulegraph.cost.internal.text.UserText;
import io.joulegraph.graph.internal.Shape;
import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.analysis.Dataflow;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import io.joulegraph.passes.internal.transform.shard.CollectiveOp.Group;
import io.joulegraph.passes.internal.transform.shard.CollectiveOp.When;
import io.joulegraph.passes.internal.transform.shard.axes.AxisLabels;
import io.joulegraph.passes.internal.transform.shard.axes.AxisRules;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Carries splits forward through a program. A step follows the first of its inputs that is split. A
 * whole input gives it its share for nothing, one that is split otherwise is gathered, and a sum
 * over the split axis ends in an all-reduce.
 */
final class ShardingPropagation {
  private final Dataflow flow;
  private final int parts;
  private final Group group;
  private final Map<String, TensorSharding> layouts;
  private final Map<Integer, Partitioning.Split> splits = new HashMap<>();
  private final Set<String> exchanged = new HashSet<>();

  /** Where a tensor only repeats a smaller one, as grouped keys do, the smaller is what is sent. */
  private final Map<String, Long> distinctBytes = new HashMap<>();

  private final Set<Integer> gathering = new TreeSet<>();
  private final Seeds seeds;

  /** What starts a split, and hears of those that end. */
  interface Seeds {
    /** The name of the axis that a step with whole inputs splits, or {@link AxisLabels#NONE}. */
    default int start(Step step, AxisLabels axes) {
      return NONE;
    }

    /** Whether the step's inputs are to be gathered although a split could pass. */
    default boolean takesWhole(int index) {
      return false;
    }

    /** A reshape made heads that cannot be dealt out. */
    default void undivided(Step step, long heads) {}

    default void visited(int index, Step step, int name) {}
  }

  private ShardingPropagation(
      Dataflow flow, int parts, Group group, Map<String, TensorSharding> inputs, Seeds seeds) {
    this.flow = flow;
    this.parts = parts;
    this.group = group;
    this.layouts = new HashMap<>(inputs);
    this.seeds = seeds;
  }

  static Partitioning run(
      Dataflow flow, int parts, Group group, Map<String, TensorSharding> inputs, Seeds seeds) {
    ShardingPropagation propagation = new ShardingPropagation(flow, parts, group, inputs, seeds);
    for (int index = 0; index < flow.steps().size(); index++) {
      if (flow.isActive(index)) {
        propagation.visit(index, flow.steps().get(index));
      }
    }
    return new Partitioning(parts, propagation.splits, propagation.notes());
  }

  private void visit(int index, Step step) {
    boolean whole = seeds.takesWhole(index);
    boolean reshapes =
        !whole
            && step.is(OpKind.VIEW)
            && !step.operation().inputs().isEmpty()
            && step.operation().inputs().get(0) != null
            && Tensors.count(step.input(0)) == Tensors.count(step.output());
    AxisLabels axes = reshapes || whole ? new AxisLabels(step) : AxisRules.of(step);
    TensorSharding layout = reshapes ? reshape(step, axes) : null;
    int name = layout == null ? NONE : 0;
    for (int slot = 0;
        !reshapes && layout == null && slot < step.operation().inputs().size();
        slot++) {
      TensorSharding given = layout(step.operation().inputs().get(slot));
      int candidate = given == null ? NONE : axes.name(slot, given.axis());
      if (given != null && candidate != NONE && (candidate != AxisLabels.PACKED || given.free())) {
        name = candidate;
        layout = step.is(OpKind.ATTENTION) ? new TensorSharding(0, 1, false) : given;
      }
    }
    if (layout == null && step.isKnown()) {
      name = seeds.start(step, axes);
      layout = new TensorSharding(0, 1, !step.is(OpKind.ATTENTION));
    }
    seeds.visited(index, step, name);
    Partitioning.Split split =
        new Partitioning.Split(name, axes.inInputs(name), axes.inOutputs(name), new ArrayList<>());
    read(index, step, split);
    if (name != NONE && layout != null) {
      write(step, split, layout);
    }
    if (name != NONE || !split.exchanges().isEmpty()) {
      splits.put(index, split);
    }
  }

  /** Names the split axis 0 on both sides, if it survives. */
  private @Nullable TensorSharding reshape(Step step, AxisLabels axes) {
    TensorSharding given = layout(step.input(0));
    if (given == null) {
      return null;
    }
    Shape from = Tensors.shape(step.input(0));
    Shape to = Tensors.shape(step.output());
    TensorSharding kept = given.reshaped(from, to, parts).orElse(null);
    if (kept == null) {
      seeds.undivided(step, given.heads(from, to));
    } else {
      axes.input(0, only(given.axis())).output(0, only(kept.axis()));
    }
    return kept;
  }

  private static int[] only(int axis) {
    int[] names = new int[axis + 1];
    Arrays.fill(names, 0, axis, NONE);
    return names;
  }

  private void read(int index, Step step, Partitioning.Split split) {
    boolean shared = split.name() != NONE;
    for (int slot = 0; slot < split.inputs().length; slot++) {
      Tensor input = step.operation().inputs().get(slot);
      if (input == null
          || input.isConstant()
          || input.shape() == null
          || (slot > 0 && step.is("CastLike"))) {
        continue;
      }
      TensorSharding given = layout(input);
      if (given != null && given.axis() != split.inputs()[slot]) {
        once(split, Kind.ALL_GATHER, When.BEFORE, input);
        if (shared || group == Group.CONTEXT) {
          once(split, Kind.REDUCE_SCATTER, When.AFTER_BACKWARD, input);
        }
        if (!seeds.takesWhole(index) && (group != Group.CONTEXT || !Dataflow.isAttention(step))) {
          gathering.add(index);
        }
      } else if (given == null && shared && group == Group.TENSOR) {
        // Each GPU finds a share, or a summand, of this gradient. Over a context the sums wait for
        // those of the weights.
        once(
            split,
            split.inputs()[slot] == NONE ? Kind.ALL_REDUCE : Kind.ALL_GATHER,
            When.AFTER_BACKWARD,
            input);
      }
    }
  }

  /**
   * Several readers share one collective. It falls to the first, whose backward pass is the last.
   */
  private void once(Partitioning.Split split, Kind kind, When when, Tensor tensor) {
    long bytes = distinctBytes.getOrDefault(tensor.name(), Tensors.bytes(tensor));
    if (bytes > 0 && exchanged.add(kind + " " + when + " " + flow.buffer(tensor))) {
      split.exchanges().add(new CollectiveOp(group, kind, when, bytes, tensor));
    }
  }

  private void write(Step step, Partitioning.Split split, TensorSharding layout) {
    Tensor first = step.output();
    if (Arrays.stream(split.outputs()).allMatch(axis -> axis == NONE)) {
      split
          .exchanges()
          .add(new CollectiveOp(group, Kind.ALL_REDUCE, When.AFTER, Tensors.bytes(first), first));
      return;
    }
    for (int slot = 0; slot < split.outputs().length; slot++) {
      Tensor output = step.operation().outputs().get(slot);
      if (output != null && split.outputs()[slot] != NONE) {
        layouts.put(output.name(), layout.on(split.outputs()[slot]));
        if (group == Group.TENSOR && flow.isGraphOutput(output) && !flow.isKvCache(output)) {
          once(split, Kind.ALL_GATHER, When.ON_GRAPH_OUTPUT, output);
        }
      }
    }
    if (step.is(OpKind.VIEW) || step.is(OpKind.TRANSPOSE) || step.is("Expand") || step.is("Tile")) {
      distinctBytes.put(
          first.name(),
          distinctBytes.getOrDefault(step.input(0).name(), Tensors.bytes(step.input(0))));
    }
  }

  private @Nullable TensorSharding layout(@Nullable Tensor tensor) {
    return tensor == null ? null : layouts.get(tensor.name());
  }

  private List<String> notes() {
    if (gathering.isEmpty()) {
      return List.of();
    }
    Operation first = flow.steps().get(gathering.iterator().next()).node();
    return List.of(
        "The "
            + UserText.spelling(group)
            + "-parallel split does not pass through "
            + UserText.quote(first.name())
            + " ("
            + first.operator()
            + ")"
            + (gathering.size() > 1 ? " and " + (gathering.size() - 1) + " more nodes" : "")
            + ", so the tensor is gathered there.");
  }
}
