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
import io.joulegraph.passes.internal.transform.shard.Partitioning.StepSharding;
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
 * Propagates shardings forward through a program. A step follows its first sharded input. A
 * replicated input is sliced for free, an input sharded otherwise is all-gathered, and a
 * contraction over the sharded axis ends in an all-reduce.
 */
final class ShardingPropagation {
  private final Dataflow flow;
  private final int parts;
  private final Group group;
  private final Map<String, TensorSharding> shardings;
  private final Map<Integer, StepSharding> splits = new HashMap<>();
  private final Set<String> emitted = new HashSet<>();

  /** Where a tensor only repeats a smaller one, as grouped keys do, the smaller is what is sent. */
  private final Map<String, Long> distinctBytes = new HashMap<>();

  private final Set<Integer> gathering = new TreeSet<>();
  private final Seeds seeds;
  private final RepeatedHeads repeated;

  /** Decides where shardings start, and observes the propagation. */
  interface Seeds {
    /**
     * The label of the axis to shard at a step with replicated inputs, or {@link AxisLabels#NONE}.
     */
    default int start(Step step, AxisLabels axes) {
      return NONE;
    }

    /** Whether the step's inputs are all-gathered even though their sharding could pass through. */
    default boolean gathersInputs(int index) {
      return false;
    }

    /** A reshape made a number of heads that the degree does not divide. */
    default void indivisibleHeads(Step step, long heads) {}

    default void visited(int index, Step step, int label) {}
  }

  private ShardingPropagation(
      Dataflow flow, int parts, Group group, Map<String, TensorSharding> inputs, Seeds seeds) {
    this.flow = flow;
    this.parts = parts;
    this.group = group;
    this.shardings = new HashMap<>(inputs);
    this.seeds = seeds;
    repeated = new RepeatedHeads(flow, parts, shardings);
  }

  static Partitioning run(
      Dataflow flow, int parts, Group group, Map<String, TensorSharding> inputs, Seeds seeds) {
    ShardingPropagation propagation = new ShardingPropagation(flow, parts, group, inputs, seeds);
    for (int index : flow.activeSteps()) {
      propagation.visit(index, flow.step(index));
    }
    if (group == Group.TENSOR) {
      propagation.repeated.widenProducers(propagation.splits);
      CacheSlicing.hoist(flow, parts, propagation.splits);
    }
    return new Partitioning(parts, propagation.splits, propagation.notes());
  }

  private void visit(int index, Step step) {
    repeated.keepSingleHeadsWhole(step);
    boolean gathers = seeds.gathersInputs(index);
    boolean reshapes =
        !gathers
            && step.is(OpKind.VIEW)
            && step.optionalInput(0) != null
            && Tensors.count(step.input(0)) == Tensors.count(step.output());
    AxisLabels axes = reshapes || gathers ? new AxisLabels(step) : AxisRules.of(step);
    TensorSharding sharding = reshapes ? reshape(step, axes) : null;
    int label = sharding == null ? NONE : 0;
    for (int slot = 0; !reshapes && sharding == null && slot < step.inputCount(); slot++) {
      TensorSharding given = sharding(step.optionalInput(slot));
      int candidate = given == null ? NONE : axes.label(slot, given.axis());
      if (given != null
          && candidate != NONE
          && (candidate != AxisLabels.PACKED || given.permutable())) {
        label = candidate;
        sharding = step.is(OpKind.ATTENTION) ? new TensorSharding(0, 1, false) : given;
      }
    }
    if (sharding == null && step.isKnown()) {
      label = seeds.start(step, axes);
      sharding = new TensorSharding(0, 1, !step.is(OpKind.ATTENTION));
    }
    seeds.visited(index, step, label);
    StepSharding split =
        new StepSharding(label, axes.inInputs(label), axes.inOutputs(label), new ArrayList<>());
    reshardInputs(index, step, split);
    if (label != NONE && sharding != null) {
      shardOutputs(step, split, sharding);
      if (group == Group.TENSOR) {
        repeated.share(step, split, sharding);
      }
    }
    if (label != NONE || !split.collectives().isEmpty()) {
      splits.put(index, split);
    }
  }

  /** Labels the sharded axis 0 on both sides, if the sharding survives the reshape. */
  private @Nullable TensorSharding reshape(Step step, AxisLabels axes) {
    TensorSharding given = sharding(step.input(0));
    if (given == null) {
      return null;
    }
    Shape from = step.inputShape(0);
    Shape to = step.outputShape();
    int fewHeads = repeated.tooFewHeads(step, given);
    TensorSharding kept =
        fewHeads > 0
            ? repeated.repeat(step, given, fewHeads)
            : given
                .reshaped(from, to, parts / given.copies())
                .map(same -> same.withCopies(given.copies()))
                .orElse(null);
    if (kept == null
        && group == Group.TENSOR
        && flow.caches().attentionOperands().leadsToQueries(step.output())) {
      kept =
          given.spanning(from, to, parts).filter(both -> both.axis() + 2 < to.rank()).orElse(null);
    }
    if (kept == null) {
      seeds.indivisibleHeads(step, given.heads(from, to));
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

  private void reshardInputs(int index, Step step, StepSharding split) {
    boolean shared = split.label() != NONE;
    for (int slot = 0; slot < split.inputs().length; slot++) {
      Tensor input = step.optionalInput(slot);
      if (input == null
          || input.isConstant()
          || input.shape() == null
          || (slot > 0 && step.is("CastLike"))) {
        continue;
      }
      TensorSharding given = sharding(input);
      if (given != null && given.axis() != split.inputs()[slot]) {
        addOnce(split, Kind.ALL_GATHER, When.BEFORE, input);
        if (shared || group == Group.CONTEXT) {
          addOnce(split, Kind.REDUCE_SCATTER, When.AFTER_BACKWARD, input);
        }
        if (!seeds.gathersInputs(index)
            && (group != Group.CONTEXT || !Dataflow.isAttention(step))) {
          gathering.add(index);
        }
      } else if (given == null && shared && group == Group.TENSOR) {
        // Each GPU has a shard or a partial sum of this gradient. Context parallelism defers such
        // sums to the all-reduce of the weight gradients.
        Kind kind = split.inputs()[slot] == NONE ? Kind.ALL_REDUCE : Kind.ALL_GATHER;
        addOnce(split, kind, When.AFTER_BACKWARD, input);
      }
    }
  }

  /**
   * Several readers share one collective. It falls to the first, whose backward pass is the last.
   */
  private void addOnce(StepSharding split, Kind kind, When when, Tensor tensor) {
    long bytes = distinctBytes.getOrDefault(tensor.name(), Tensors.bytes(tensor));
    if (bytes > 0 && emitted.add(kind + " " + when + " " + flow.buffer(tensor))) {
      split.collectives().add(new CollectiveOp(group, kind, when, bytes, tensor));
    }
  }

  private void shardOutputs(Step step, StepSharding split, TensorSharding sharding) {
    Tensor first = step.output();
    if (Arrays.stream(split.outputs()).allMatch(axis -> axis == NONE)) {
      split
          .collectives()
          .add(new CollectiveOp(group, Kind.ALL_REDUCE, When.AFTER, Tensors.bytes(first), first));
      return;
    }
    for (int slot = 0; slot < split.outputs().length; slot++) {
      Tensor output = step.operation().outputs().get(slot);
      if (output != null && split.outputs()[slot] != NONE) {
        shardings.put(output.name(), sharding.withAxis(split.outputs()[slot]));
        if (group == Group.TENSOR
            && flow.isGraphOutput(output)
            && !flow.caches().isInStorage(output)) {
          addOnce(split, Kind.ALL_GATHER, When.ON_GRAPH_OUTPUT, output);
        }
      }
    }
    if (step.isAny(OpKind.VIEW, OpKind.TRANSPOSE) || step.isAny("Expand", "Tile")) {
      distinctBytes.put(
          first.name(),
          distinctBytes.getOrDefault(step.input(0).name(), Tensors.bytes(step.input(0))));
    }
  }

  private @Nullable TensorSharding sharding(@Nullable Tensor tensor) {
    return tensor == null ? null : shardings.get(tensor.name());
  }

  private List<String> notes() {
    if (gathering.isEmpty()) {
      return List.of();
    }
    Operation first = flow.step(gathering.iterator().next()).node();
    String more = gathering.size() > 1 ? " and other nodes" : "";
    return List.of(
        "The %s-parallel split does not pass through %s (%s)%s, so the tensor is gathered there."
            .formatted(
                UserText.spelling(group), UserText.quote(first.name()), first.operator(), more));
  }
}
