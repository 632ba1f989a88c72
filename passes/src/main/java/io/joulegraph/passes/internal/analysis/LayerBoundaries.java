package io.joulegraph.passes.internal.analysis;

import io.joulegraph.graph.internal.program.OpKind;
import io.joulegraph.passes.internal.ir.Step;
import io.joulegraph.passes.internal.ir.Tensors;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;
import java.util.stream.IntStream;

/**
 * Where a model is narrow enough to cut. With several attentions, each is in a layer of its own;
 * otherwise a layer ends wherever one tensor alone leads on to the next product.
 */
public final class LayerBoundaries {
  private final Dataflow flow;
  private final long[] counts;
  private final long[] values;

  private LayerBoundaries(Dataflow flow, Liveness crossings) {
    this.flow = flow;
    counts = crossings.profile(flow.steps().size(), tensor -> 1);
    values =
        crossings.profile(
            flow.steps().size(), tensor -> tensor.shape() == null ? 1 : Tensors.count(tensor));
  }

  /** The first step of each layer, and then the number of steps. */
  public static List<Integer> bounds(Dataflow flow, Liveness crossings) {
    LayerBoundaries layers = new LayerBoundaries(flow, crossings);
    List<Integer> cuts = layers.betweenAttentions();
    List<Integer> bounds = new ArrayList<>(List.of(0));
    bounds.addAll(cuts.isEmpty() ? layers.betweenProducts() : cuts);
    bounds.add(flow.steps().size());
    return List.copyOf(bounds);
  }

  private List<Integer> betweenAttentions() {
    List<Integer> cuts = new ArrayList<>();
    int previous = -1;
    boolean projected = false;
    for (int index : products()) {
      Step step = flow.steps().get(index);
      if (!Dataflow.isAttention(step)) {
        projected = true;
        continue;
      }
      if (previous >= 0 && (projected || step.is(OpKind.ATTENTION))) {
        narrowest(previous, index, values).ifPresent(cuts::add);
      }
      previous = index;
      projected = false;
    }
    return cuts;
  }

  private List<Integer> betweenProducts() {
    List<Integer> products = products();
    List<Integer> cuts = new ArrayList<>();
    for (int next = 1; next < products.size(); next++) {
      narrowest(products.get(next - 1), products.get(next), counts).stream()
          .filter(cut -> counts[cut] <= 1)
          .forEach(cuts::add);
    }
    return cuts;
  }

  private List<Integer> products() {
    return IntStream.range(0, flow.steps().size())
        .filter(index -> flow.isActive(index) && flow.steps().get(index).isGemmLike())
        .boxed()
        .toList();
  }

  /** The last of the narrowest places between two steps. There is none inside a loop. */
  private OptionalInt narrowest(int after, int upTo, long[] widths) {
    int best = -1;
    for (int cut = after + 1; cut <= upTo; cut++) {
      boolean inLoop =
          flow.steps().get(cut).operation().executions() > 1
              && flow.steps().get(cut - 1).operation().executions() > 1;
      if (!inLoop && (best < 0 || widths[cut] <= widths[best])) {
        best = cut;
      }
    }
    return best < 0 ? OptionalInt.empty() : OptionalInt.of(best);
  }
}
