package io.joulegraph.passes.internal.transform.shard;

import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.analysis.Dataflow;
import io.joulegraph.passes.internal.ir.Step;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Hoists context parallelism's all-gathers of keys and values above the steps that only rearrange
 * them. Grouped KV heads are then sent once and repeated afterwards. Fused attention reads any
 * strides, so there the transposes follow the all-gather too.
 */
final class KvGatherHoisting implements ShardingPropagation.Seeds {
  private final Dataflow flow;
  private final Map<String, Integer> writers = new HashMap<>();
  private final Map<String, Integer> readers = new HashMap<>();
  private final BitSet afterGather = new BitSet();

  /** {@code late} is the partitioning that all-gathers at the attentions themselves. */
  KvGatherHoisting(Dataflow flow, Partitioning late, boolean fused) {
    this.flow = flow;
    for (int index : flow.activeSteps()) {
      flow.step(index).inputs().forEach(input -> readers.merge(input.name(), 1, Integer::sum));
      flow.step(index).outputs().forEach(output -> writers.put(output.name(), index));
    }
    for (int index : flow.activeSteps()) {
      for (CollectiveOp collective : late.collectives(index)) {
        if (collective.when() == CollectiveOp.When.BEFORE
            && Dataflow.isAttention(flow.step(index))) {
          followBack(collective.tensor(), fused);
        }
      }
    }
  }

  private void followBack(Tensor operand, boolean fused) {
    List<Integer> chain = new ArrayList<>();
    Tensor tensor = operand;
    Integer writer = writers.get(tensor.name());
    while (writer != null
        && readers.getOrDefault(tensor.name(), 0) == 1
        && !flow.isGraphOutput(tensor)) {
      Step step = flow.step(writer);
      boolean repeats = step.isAny("Expand", "Tile");
      if (!repeats && !step.is("Transpose") && !step.is(OpKind.VIEW)) {
        return;
      }
      chain.add(writer);
      if (repeats || (fused && step.is("Transpose"))) {
        chain.forEach(afterGather::set);
      }
      tensor = step.input(0);
      writer = writers.get(tensor.name());
    }
  }

  @Override
  public boolean gathersInputs(int index) {
    return afterGather.get(index);
  }
}
