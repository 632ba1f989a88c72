package io.joulegraph.passes.internal.estimate;

import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Workload.Launches;
import io.joulegraph.cost.pricing.Prices;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.passes.internal.LoweredProgram;
import io.joulegraph.passes.internal.lower.LoweredStep;
import io.joulegraph.passes.internal.lower.Lowering;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Composes the kernels of one pass on one GPU, in order and without context. */
public final class Estimator {
  private final Prices prices;

  /** Layers repeat, so most nodes find their cost here. */
  private final Map<Work, Cost> costs = new HashMap<>();

  private record Work(List<Launches> launches, long executions) {}

  private Estimator(Prices prices) {
    this.prices = prices;
  }

  public static GraphEstimate estimate(LoweredProgram program, Prices prices) {
    return new Estimator(prices).compose(program);
  }

  private GraphEstimate compose(LoweredProgram program) {
    List<NodeEstimate> nodes = new ArrayList<>(program.steps().size());
    List<Term> sequence = new ArrayList<>();
    Set<String> assumptions = new LinkedHashSet<>(program.assumptions());
    long macs = 0;
    for (LoweredStep step : program.steps()) {
      Operation node = step.step().node();
      Cost cost = Cost.NOTHING;
      if (step.lowering() instanceof Lowering.Kernels kernels && step.executions() > 0) {
        cost = costs.computeIfAbsent(new Work(kernels.launches(), step.executions()), this::cost);
        sequence.add(cost.term().named(node.name()));
        macs = Math.addExact(macs, cost.macs());
        if (kernels.assumption() != null) {
          assumptions.add(node.operator() + ": " + kernels.assumption() + ".");
        }
      }
      nodes.add(new NodeEstimate(node, step.lowering(), cost));
    }
    List<Overhead> overheads = new ArrayList<>();
    if (program.dispatchedByHost()) {
      Term wait = Term.leaf("waiting for the host", prices.hostWait());
      sequence.add(wait);
      overheads.add(new Overhead("idle", "waiting for the host", Cost.of(wait, 0)));
    }
    assumptions.addAll(prices.assumptions());
    Term term = new Term.Sequence(sequence);
    return new GraphEstimate(
        term, term.totals(), macs, Memory.of(program), nodes, overheads, List.copyOf(assumptions));
  }

  private Cost cost(Work work) {
    List<Term> kernels = new ArrayList<>(work.launches().size());
    long macs = 0;
    for (Launches launches : work.launches()) {
      Element element = launches.element();
      kernels.add(
          repeated(
              Term.leaf(element.getClass().getSimpleName(), prices.signature(element)),
              launches.count()));
      macs = Math.addExact(macs, Math.multiplyExact(element.macs(), launches.count()));
    }
    Term once = kernels.size() == 1 ? kernels.get(0) : new Term.Sequence(kernels);
    return Cost.of(repeated(once, work.executions()), Math.multiplyExact(macs, work.executions()));
  }

  private static Term repeated(Term term, long count) {
    return count == 1 ? term : term.repeat(count);
  }
}
