package io.joulegraph.passes.internal.search.budget;

import io.joulegraph.cost.calculus.Interval;
import io.joulegraph.passes.internal.annotate.Quantity;

/**
 * One figure held against its limit.
 *
 * @param partial whether unpriced nodes make the figure a lower bound
 */
public record LimitCheck(
    String subject,
    Quantity quantity,
    double value,
    Interval interval,
    double limit,
    boolean partial) {
  /** From best to worst. */
  public enum Outcome {
    PASS,
    UNDECIDED,
    FAIL
  }

  public Outcome outcome() {
    // Unpriced work in a baseline could hide an increase or feign one.
    if (interval.low() > limit && !(partial && quantity == Quantity.INCREASE)) {
      return Outcome.FAIL;
    }
    return interval.high() <= limit && !partial ? Outcome.PASS : Outcome.UNDECIDED;
  }
}
