package io.joulegraph.passes.internal.transform.shard;

import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.graph.internal.program.Tensor;
import io.joulegraph.passes.internal.analysis.Dataflow;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Moves the gathers of keys and values over a context to before the steps that only rearrange them
 * for an attention. Grouped heads are sent once, so they are repeated after the gather. A fused
 * kernel reads its operands in any order, so there the transposes follow the gather too.
 */
final class KvGatherHoisting implements ShardingPropagation.Seeds {
  private final Dataflow flow;
  private final Map<String, Integer> writers = new HashMap<>();
  private final Map<String, Integer> readers = new HashMap<>();
  private final BitSet afterGather = new BitSet();

  /** The partition is one that gathers at the attentions themselves. */
  KvGatherHoisting(Dataflow flow, Partitioning late, boolean fused) {
    this.flow = flow;
    for (int index = 0; index < flow.steps().size(); index++) {
      if (flow.isActive(index)) {
        Step step = flow.steps().get(index);
        Tensors.present(step.operation().inputs())
            .forEach(input -> readers.merge(input.name(), 1, Integer::sum));
        for (Tensor output : Tensors.present(step.operation().outputs())) {
          writers.put(output.name(), index);
        }
      }
    }
    for (int index = 0; index < flow.steps().size(); index++) {
      if (Dataflow.isAttention(flow.steps().get(index))) {
        late.exchanges(index).stream()
            .filter(exchange -> exchange.when() == CollectiveOp.When.BEFORE)
            .forEach(exchange -> followBack(exchange.tensor(), fused));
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
      Step step = flow.steps().get(writer);
      boolean repeats = step.is("Expand") || step.is("Tile");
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
  public boolean takesWhole(int index) {
    return afterGather.get(index);
  }
}
