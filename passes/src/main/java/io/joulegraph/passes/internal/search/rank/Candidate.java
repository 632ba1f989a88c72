package io.joulegraph.passes.internal.search.rank;

import io.joulegraph.cost.calculus.Interval;
import io.joulegraph.passes.internal.engine.Engine;
import io.joulegraph.passes.internal.engine.EstimateRequest;
import io.joulegraph.passes.internal.engine.EstimateResult;
import io.joulegraph.passes.internal.plan.Plan;

/**
 * A request that a search priced, and how it stands to the baseline. The estimate is not kept,
 * since it is large.
 */
public record Candidate(
    EstimateRequest request,
    Plan plan,
    Alternative alternative,
    Interval intervalJoules,
    long peakBytes,
    boolean isBaseline) {
  public static Candidate of(String name, EstimateResult result, EstimateResult baseline) {
    return new Candidate(
        result.request(),
        result.plan(),
        Alternative.of(name, result, baseline),
        result.intervalJoules(),
        result.peakMemoryBytes(),
        result == baseline);
  }

  public boolean fits() {
    return alternative.fits();
  }

  public EstimateResult estimate() {
    return new Engine().estimate(request);
  }
}
