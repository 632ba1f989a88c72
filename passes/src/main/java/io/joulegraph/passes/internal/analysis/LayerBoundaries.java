package io.joulegraph.passes.internal.analysis;

import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.OptionalInt;

/**
 * Finds the layer boundaries at which a model can be cut into pipeline stages. With several
 * attentions, each gets its own layer; otherwise a layer ends wherever only one tensor is live
 * between two GEMMs.
 */
public final class LayerBoundaries {
  private final Dataflow flow;
  private final long[] liveTensors;
  private final long[] liveValues;

  private LayerBoundaries(Dataflow flow, Liveness liveness) {
    this.flow = flow;
    liveTensors = liveness.liveTotals(flow.steps().size(), tensor -> 1);
    liveValues =
        liveness.liveTotals(
            flow.steps().size(), tensor -> tensor.shape() == null ? 1 : Tensors.count(tensor));
  }

  /** The first step of each layer but the first. */
  public static BitSet starts(Dataflow flow, Liveness liveness) {
    LayerBoundaries layers = new LayerBoundaries(flow, liveness);
    List<Integer> cuts = layers.betweenAttentions();
    BitSet starts = new BitSet();
    (cuts.isEmpty() ? layers.betweenGemms() : cuts).forEach(starts::set);
    return starts;
  }

  private List<Integer> betweenAttentions() {
    List<Integer> cuts = new ArrayList<>();
    int previous = -1;
    boolean projected = false;
    for (int index : gemms()) {
      Step step = flow.step(index);
      if (!Dataflow.isAttention(step)) {
        projected = true;
        continue;
      }
      if (previous >= 0 && (projected || step.is(OpKind.ATTENTION))) {
        narrowest(previous, index, liveValues).ifPresent(cuts::add);
      }
      previous = index;
      projected = false;
    }
    return cuts;
  }

  private List<Integer> betweenGemms() {
    List<Integer> gemms = gemms();
    List<Integer> cuts = new ArrayList<>();
    for (int next = 1; next < gemms.size(); next++) {
      narrowest(gemms.get(next - 1), gemms.get(next), liveTensors).stream()
          .filter(cut -> liveTensors[cut] <= 1)
          .forEach(cuts::add);
    }
    return cuts;
  }

  private List<Integer> gemms() {
    return Arrays.stream(flow.activeSteps())
        .filter(index -> flow.step(index).isGemmLike())
        .boxed()
        .toList();
  }

  /** The last cut with the least live data between two steps. No cut lies inside a loop. */
  private OptionalInt narrowest(int after, int upTo, long[] widths) {
    int best = -1;
    for (int cut = after + 1; cut <= upTo; cut++) {
      boolean inLoop = flow.step(cut).executions() > 1 && flow.step(cut - 1).executions() > 1;
      if (!inLoop && (best < 0 || widths[cut] <= widths[best])) {
        best = cut;
      }
    }
    return best < 0 ? OptionalInt.empty() : OptionalInt.of(best);
  }
}
