package io.joulegraph.passes.internal.serving;

import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.calculus.Totals;
import io.joulegraph.passes.internal.estimate.Cost;
import io.joulegraph.passes.internal.estimate.GraphEstimate;
import io.joulegraph.passes.internal.estimate.Memory;
import io.joulegraph.passes.internal.estimate.NodeEstimate;
import io.joulegraph.passes.internal.estimate.Overhead;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;

/** Several passes of one model, one after another, as one estimate. */
public record PassSeries(List<Run> runs) {
  /** A pass and how often it runs. */
  public record Run(GraphEstimate estimate, long count) {}

  public Totals totals() {
    return new SummedTotals(runs);
  }

  /** Each node and overhead has its sum over the passes. */
  public GraphEstimate estimate(List<String> assumptions) {
    Map<List<Object>, List<NodeEstimate>> nodes = new LinkedHashMap<>();
    Map<List<String>, List<Cost>> overheads = new LinkedHashMap<>();
    Map<Cost, Cost> repeated = new IdentityHashMap<>();
    for (Run run : runs) {
      repeated.clear();
      UnaryOperator<Cost> times =
          cost -> repeated.computeIfAbsent(cost, once -> once.times(run.count));
      for (NodeEstimate node : run.estimate.nodes()) {
        nodes
            .computeIfAbsent(
                List.of(node.node().origin(), node.node().name()), key -> new ArrayList<>())
            .add(
                new NodeEstimate(
                    node.node(), node.lowering(), times.apply(node.cost()), node.placement()));
      }
      for (Overhead overhead : run.estimate.overheads()) {
        overheads
            .computeIfAbsent(List.of(overhead.kind(), overhead.cause()), key -> new ArrayList<>())
            .add(times.apply(overhead.cost()));
      }
    }
    return new GraphEstimate(
        new Term.Sequence(
            runs.stream().<Term>map(run -> run.estimate.term().repeat(run.count)).toList()),
        totals(),
        runs.stream()
            .map(run -> run.estimate.exactMacs().multiply(BigInteger.valueOf(run.count)))
            .reduce(BigInteger.ZERO, BigInteger::add),
        runs.stream()
            .map(run -> run.estimate.memory())
            .max(Comparator.comparingLong(Memory::peakBytes))
            .orElseThrow(),
        nodes.values().stream().map(PassSeries::sum).toList(),
        overheads.entrySet().stream()
            .map(
                each ->
                    new Overhead(
                        each.getKey().get(0), each.getKey().get(1), Cost.sum(each.getValue())))
            .toList(),
        assumptions);
  }

  /** A node that is unpriced in any pass is unpriced. */
  private static NodeEstimate sum(List<NodeEstimate> passes) {
    NodeEstimate shown =
        passes.stream()
            .filter(pass -> !pass.isPriced())
            .findFirst()
            .or(() -> passes.stream().filter(pass -> pass.cost().source() != null).findFirst())
            .orElse(passes.get(0));
    return new NodeEstimate(
        shown.node(),
        shown.lowering(),
        Cost.sum(passes.stream().map(NodeEstimate::cost).toList()),
        shown.placement());
  }
}
