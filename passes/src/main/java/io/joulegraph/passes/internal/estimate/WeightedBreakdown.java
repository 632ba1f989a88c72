package io.joulegraph.passes.internal.estimate;

import io.joulegraph.cost.calculus.Term;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Adds up executions of one model node by node. */
public final class WeightedBreakdown {
  private WeightedBreakdown() {}

  public static NodeBreakdown of(List<Weighted<NodeBreakdown>> runs) {
    if (Weighted.isSingleRun(runs)) {
      return runs.get(0).value();
    }
    Map<List<Object>, List<NodeEstimate>> nodes = new LinkedHashMap<>();
    Map<List<String>, List<NodeCost>> overheads = new LinkedHashMap<>();
    BigInteger macs = BigInteger.ZERO;
    for (Weighted<NodeBreakdown> run : runs) {
      // Equal layers share their terms.
      Map<Term, NodeCost> repeated = new IdentityHashMap<>();
      for (NodeEstimate node : run.value().nodes()) {
        NodeCost cost =
            repeated
                .computeIfAbsent(node.cost().term(), term -> node.cost().times(run.count()))
                .withMacs(Math.multiplyExact(node.cost().macs(), run.count()));
        nodes
            .computeIfAbsent(
                List.of(node.node().origin(), node.node().name()), key -> new ArrayList<>())
            .add(new NodeEstimate(node.node(), node.lowering(), cost, node.placement()));
      }
      for (Overhead overhead : run.value().overheads()) {
        overheads
            .computeIfAbsent(List.of(overhead.kind(), overhead.cause()), key -> new ArrayList<>())
            .add(overhead.cost().times(run.count()));
      }
      macs = macs.add(run.value().macs().multiply(BigInteger.valueOf(run.count())));
    }
    return new NodeBreakdown(
        nodes.values().stream().map(WeightedBreakdown::sum).toList(),
        overheads.entrySet().stream()
            .map(
                each ->
                    new Overhead(
                        each.getKey().get(0), each.getKey().get(1), NodeCost.sum(each.getValue())))
            .toList(),
        macs);
  }

  /** A node that is unpriced in any execution is unpriced. */
  private static NodeEstimate sum(List<NodeEstimate> runs) {
    NodeEstimate shown =
        runs.stream()
            .filter(run -> !run.isPriced())
            .findFirst()
            .or(() -> runs.stream().filter(run -> run.cost().source() != null).findFirst())
            .orElse(runs.get(0));
    return new NodeEstimate(
        shown.node(),
        shown.lowering(),
        NodeCost.sum(runs.stream().map(NodeEstimate::cost).toList()),
        shown.placement());
  }
}
