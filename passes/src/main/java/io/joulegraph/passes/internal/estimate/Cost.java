package io.joulegraph.passes.internal.estimate;

import io.joulegraph.cost.calculus.Source;
import io.joulegraph.cost.calculus.Term;
import io.joulegraph.cost.calculus.Totals;
import java.util.List;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;

/**
 * What all executions of something cost.
 *
 * @param term for composing it with others, since variances do not simply add
 * @param varianceJoules2 noise plus model error
 * @param source the weakest among its signatures; absent where nothing runs
 */
public record Cost(
    Term term,
    double staticJoules,
    double dynamicJoules,
    double seconds,
    double varianceJoules2,
    long macs,
    @Nullable Source source) {
  public static final Cost NOTHING = new Cost(Term.sequence(), 0, 0, 0, 0, 0, null);

  public static Cost of(Term term, long macs) {
    Totals totals = term.totals();
    double noise = totals.noiseSdJoules();
    double model = totals.modelSdJoules();
    return new Cost(
        term,
        totals.staticJoules(),
        totals.dynamicJoules(),
        totals.seconds(),
        noise * noise + model * model,
        macs,
        totals.signature().source());
  }

  /** The cost of those parts, one after another. */
  public static Cost sum(List<Cost> parts) {
    List<Cost> running = parts.stream().filter(part -> part.source != null).toList();
    if (running.size() <= 1) {
      return running.isEmpty() ? NOTHING : running.get(0);
    }
    return with(new Term.Sequence(running.stream().map(Cost::term).toList()), running, 1);
  }

  /** The cost of that many runs. */
  public Cost times(long count) {
    return source == null || count == 1 ? this : with(term.repeat(count), List.of(this), count);
  }

  /**
   * Only the uncertainty comes from the term: under a plan it covers all devices, but the time is
   * one's.
   */
  private static Cost with(Term term, List<Cost> parts, long count) {
    Cost composed =
        of(
            term,
            Math.multiplyExact(
                count, parts.stream().mapToLong(Cost::macs).reduce(0, Math::addExact)));
    ToDoubleFunction<ToDoubleFunction<Cost>> sum =
        figure -> (double) count * parts.stream().mapToDouble(figure).sum();
    return new Cost(
        term,
        sum.applyAsDouble(Cost::staticJoules),
        sum.applyAsDouble(Cost::dynamicJoules),
        sum.applyAsDouble(Cost::seconds),
        composed.varianceJoules2,
        composed.macs,
        composed.source);
  }

  public double energyJoules() {
    return staticJoules + dynamicJoules;
  }
}
