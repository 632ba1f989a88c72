package io.joulegraph.api;

import io.joulegraph.cost.calculus.Saving;
import io.joulegraph.cost.calculus.Verdict;
import io.joulegraph.passes.internal.engine.EstimateResult;
import io.joulegraph.passes.internal.search.rank.Alternative;
import java.util.function.Supplier;

/** One way to run a model that a search ranked, against the search's baseline. */
public final class Choice {
  private final Alternative alternative;
  private final Supplier<EstimateResult> estimate;

  Choice(Alternative alternative, Supplier<EstimateResult> estimate) {
    this.alternative = alternative;
    this.estimate = estimate;
  }

  public String name() {
    return alternative.name();
  }

  public Saving saving() {
    return alternative.saving();
  }

  /** Undecided where the saving's interval spans zero, or some nodes are unpriced. */
  public Verdict verdict() {
    return alternative.verdict();
  }

  public Estimate estimate() {
    return new Estimate(estimate.get());
  }
}
