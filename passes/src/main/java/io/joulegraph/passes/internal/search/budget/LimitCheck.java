package io.joulegraph.passes.internal.search.budget;

import io.joulegraph.cost.calculus.Interval;
import io.joulegraph.passes.internal.annotate.Gate;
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
    boolean partial,
    Gate gate) {
  private static final double ROUNDING = 1e-9;

  LimitCheck(
      String subject,
      Quantity quantity,
      double value,
      Interval interval,
      double limit,
      boolean partial) {
    this(subject, quantity, value, interval, limit, partial, Gate.INTERVAL);
  }

  /** From best to worst. */
  public enum Outcome {
    PASS,
    UNDECIDED,
    FAIL
  }

  public Outcome outcome() {
    // Equal energies that were summed in another order are no increase.
    double expected = quantity == Quantity.INCREASE ? value - ROUNDING : value;
    Interval held = gate == Gate.EXPECTED ? new Interval(expected, expected) : interval;
    // Unpriced work in a baseline could hide an increase or feign one.
    if (held.low() > limit && !(partial && quantity == Quantity.INCREASE)) {
      return Outcome.FAIL;
    }
    return held.high() <= limit && !partial ? Outcome.PASS : Outcome.UNDECIDED;
  }

  LimitCheck under(Gate other) {
    return new LimitCheck(subject, quantity, value, interval, limit, partial, other);
  }
}
