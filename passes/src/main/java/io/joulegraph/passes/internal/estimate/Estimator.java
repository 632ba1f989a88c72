package io.joulegraph.passes.internal.estimate;

import io.joulegraph.cost.calculus.Signature;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.element.Element;
import io.joulegraph.cost.element.Workload.Launches;
import io.joulegraph.cost.library.LibraryPrices;
import io.joulegraph.cost.pricing.Prices;
import io.joulegraph.graph.internal.program.Operation;
import io.joulegraph.passes.internal.lower.LoweredProgram;
import io.joulegraph.passes.internal.lower.LoweredStep;
import io.joulegraph.passes.internal.lower.Lowering;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Composes the kernels of one pass on one GPU, in order and without context. */
public final class Estimator {
  private final Prices prices;
  private final @Nullable LibraryPrices library;

  /** Layers repeat, so most nodes find their cost here. */
  private final Map<Work, Cost> costs = new HashMap<>();

  /** A library's signatures stand beside the launches, since they depend on the place. */
  private record Work(
      List<Launches> launches,
      long executions,
      List<Signature> fromLibrary,
      List<Boolean> inContext) {}

  private Estimator(Prices prices, @Nullable LibraryPrices library) {
    this.prices = prices;
    this.library = library;
  }

  /** The prices must be those of {@link LoweredProgram#inOrder}. */
  public static GraphEstimate estimate(LoweredProgram program, LibraryPrices library) {
    return new Estimator(library.model(), library).compose(program);
  }

  public static GraphEstimate estimate(LoweredProgram program, Prices prices) {
    return new Estimator(prices, null).compose(program);
  }

  private GraphEstimate compose(LoweredProgram program) {
    List<NodeEstimate> nodes = new ArrayList<>(program.steps().size());
    List<Term> sequence = new ArrayList<>();
    Set<String> assumptions = new LinkedHashSet<>(program.assumptions());
    long macs = 0;
    int launched = 0;
    for (LoweredStep step : program.steps()) {
      Operation node = step.step().node();
      Cost cost = Cost.NOTHING;
      if (step.lowering() instanceof Lowering.Kernels kernels && step.executions() > 0) {
        int first = launched;
        launched += kernels.launches().size();
        List<Signature> fromLibrary =
            library == null ? List.of() : library.launches().subList(first, launched);
        cost =
            costs.computeIfAbsent(
                new Work(
                    kernels.launches(),
                    step.executions(),
                    fromLibrary,
                    library == null ? List.of() : library.inContext().subList(first, launched)),
                this::cost);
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
      Term wait =
          Term.leaf(
              "waiting for the host", library == null ? prices.hostWait() : library.hostWait());
      sequence.add(wait);
      overheads.add(new Overhead("idle", "waiting for the host", Cost.of(wait, 0)));
    }
    if (library == null) {
      assumptions.addAll(prices.assumptions());
    } else {
      assumptions.addAll(library.assumptions());
      prices.assumptions().forEach(sentence -> assumptions.add("Kernel model: " + sentence));
    }
    Term term = new Term.Sequence(sequence);
    return new GraphEstimate(
        term, term.totals(), macs, Memory.of(program), nodes, overheads, List.copyOf(assumptions));
  }

  private Cost cost(Work work) {
    List<Term> kernels = new ArrayList<>(work.launches().size());
    long macs = 0;
    for (Launches launches : work.launches()) {
      Element element = launches.element();
      Signature signature =
          library == null ? prices.signature(element) : work.fromLibrary().get(kernels.size());
      kernels.add(
          repeated(
              new Term.Leaf(
                  element.getClass().getSimpleName(),
                  signature,
                  library != null && work.inContext().get(kernels.size())),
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
