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
        NodeCost once = node.cost();
        NodeCost all = repeated.computeIfAbsent(once.term(), term -> once.times(run.count()));
        NodeCost cost = all.withMacs(Math.multiplyExact(once.macs(), run.count()));
        nodes
            .computeIfAbsent(
                List.of(node.node().origin(), node.node().name()), key -> new ArrayList<>())
            .add(node.withCost(cost));
      }
      for (Overhead overhead : run.value().overheads()) {
        overheads
            .computeIfAbsent(List.of(overhead.kind(), overhead.cause()), key -> new ArrayList<>())
            .add(overhead.cost().times(run.count()));
      }
      macs = macs.add(run.value().macs().multiply(BigInteger.valueOf(run.count())));
    }
    List<Overhead> summed = new ArrayList<>();
    overheads.forEach(
        (key, costs) -> summed.add(new Overhead(key.get(0), key.get(1), NodeCost.sum(costs))));
    return new NodeBreakdown(
        nodes.values().stream().map(WeightedBreakdown::sum).toList(), summed, macs);
  }

  /** A node that is unpriced in any execution is unpriced. */
  private static NodeEstimate sum(List<NodeEstimate> runs) {
    NodeEstimate shown =
        runs.stream()
            .filter(run -> !run.isPriced())
            .findFirst()
            .or(() -> runs.stream().filter(run -> run.cost().source() != null).findFirst())
            .orElse(runs.get(0));
    return shown.withCost(NodeCost.sum(runs.stream().map(NodeEstimate::cost).toList()));
  }
}
