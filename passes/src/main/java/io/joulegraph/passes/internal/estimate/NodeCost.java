package io.joulegraph.passes.internal.estimate;

import io.joulegraph.cost.calculus.Source;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.calculus.internal.TermCost;
import io.joulegraph.cost.calculus.internal.TermEvaluator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What all executions of a node or an overhead cost, on all GPUs.
 *
 * @param term carries the uncertainty into sums, since variances do not simply add
 * @param seconds on one GPU
 * @param varianceJoules2 noise plus model error
 * @param source the weakest among its signatures; absent where nothing runs
 */
public record NodeCost(
    Term term,
    double staticJoules,
    double dynamicJoules,
    double seconds,
    double varianceJoules2,
    long macs,
    @Nullable Source source) {
  public static final NodeCost NOTHING = new NodeCost(Term.sequence(), 0, 0, 0, 0, 0, null);

  public static NodeCost of(
      Term term, double staticJoules, double dynamicJoules, double seconds, long macs) {
    TermCost cost = new TermEvaluator().cost(term);
    double variance = cost.noise().energyVariance() + cost.energyError().variance();
    return new NodeCost(term, staticJoules, dynamicJoules, seconds, variance, macs, cost.source());
  }

  /** The cost of those parts, one after another. */
  public static NodeCost sum(List<NodeCost> parts) {
    List<NodeCost> running = parts.stream().filter(part -> part.source != null).toList();
    if (running.size() <= 1) {
      return running.isEmpty() ? NOTHING : running.get(0);
    }
    return of(
        new Term.Sequence(running.stream().map(NodeCost::term).toList()),
        running.stream().mapToDouble(NodeCost::staticJoules).sum(),
        running.stream().mapToDouble(NodeCost::dynamicJoules).sum(),
        running.stream().mapToDouble(NodeCost::seconds).sum(),
        running.stream().mapToLong(NodeCost::macs).reduce(0, Math::addExact));
  }

  /** The cost of that many runs. */
  NodeCost times(long count) {
    if (source == null || count == 1) {
      return this;
    }
    Term repeated = term.repeat(count);
    long all = Math.multiplyExact(count, macs);
    return of(repeated, count * staticJoules, count * dynamicJoules, count * seconds, all);
  }

  public NodeCost withMacs(long count) {
    return count == macs
        ? this
        : new NodeCost(term, staticJoules, dynamicJoules, seconds, varianceJoules2, count, source);
  }

  public double energyJoules() {
    return staticJoules + dynamicJoules;
  }
}
